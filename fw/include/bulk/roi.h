/* The region of interest: the part of a run that a benchmark wants measured.
 *
 * `bulksim --stats` gives the totals between the two calls as its member `roi`. Any thread may make
 * them. Several regions add up, nested ones count once, and one left open lasts until the exit.
 * On QEMU and on a board the calls do nothing.
 */
#ifndef BULK_ROI_H
#define BULK_ROI_H

void bulk_roi_begin(void);
void bulk_roi_end(void);

#endif
