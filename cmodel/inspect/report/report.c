// What the kinds of report share.
#include <bulk/report.h>

#include <stdlib.h>

void bulk_report_end(struct bulk_report *report)
{
    if (report && report->finish)
        report->finish(report);
    free(report);
}
