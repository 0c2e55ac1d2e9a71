/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The result of an experiment: set-up, findings, tables and charts. */
#ifndef EXPERIMENT_REPORT_SUMMARY_H
#define EXPERIMENT_REPORT_SUMMARY_H

#include "experiment/runner.h"
#include "results/result.h"

/* For result_free().  Its first table, which is its CSV form, has a line for every point. */
struct result *summary_build(const struct run_plan *plan, const struct runner_settings *settings);

#endif
