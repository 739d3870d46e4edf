/* Hides picolibc's <machine/math.h>, which defines sqrt, fabs and others in inline assembly when
 * there is an FPU. The compiler picks the same instructions, and can then also optimise them. */
