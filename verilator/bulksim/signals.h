// The signals that end a run early: SIGINT, SIGTERM, SIGHUP, and SIGPIPE from a closed pipe. They
// only ask the run to stop, so that bulksim can still write its files whole.
#ifndef BULKSIM_SIGNALS_H
#define BULKSIM_SIGNALS_H

void signals_catch(void);
// The first signal that came, or 0.
int signals_caught(void);
// Its name, such as "SIGINT".
const char *signals_caught_name(void);

#endif
