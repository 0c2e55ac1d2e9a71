// SPDX-License-Identifier: GPL-2.0-or-later
#include "dm/kmsg.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/syslog.h>
#include <unistd.h>

#include "util/alloc.h"
#include "util/text.h"

/* The kernel refuses to cut a record short. */
#define RECORD_MAX 8192

int kmsg_listen(void)
{
	const int log_fd = open("/dev/kmsg", O_RDONLY | O_NONBLOCK | O_CLOEXEC);

	if (log_fd >= 0)
		lseek(log_fd, 0, SEEK_END);
	return log_fd;
}

/* The target speaks of its table's word "force", for which the tool has an option. */
static char *in_our_terms(const char *reason)
{
	const char *advice = strstr(reason, "; force ");

	return advice ? alloc_printf("%.*s; --%s", (int)(advice - reason), reason, advice + 2) :
			alloc_string(reason);
}

/*
 * 3,612,8071233,-;device-mapper: table: 254:0: raidsim: REASON (-EINVAL)
 * 3,613,8071290,-;device-mapper: raidsim: 254:0: REASON
 */
static char *reason_in(char *record)
{
	const char *text = strchr(record, ';');
	const char *rest;
	char *number;

	record[strcspn(record, "\n")] = '\0';
	if (!text || LOG_PRI(strtoul(record, NULL, 10)) > LOG_ERR ||
	    !text_after(text, ";device-mapper: "))
		return NULL;
	text = strstr(text, ": raidsim");
	text = text ? strstr(text + 1, ": ") : NULL;
	if (!text || strstr(text, "table refused at"))
		return NULL;

	text += 2;
	text = text_after(text + strspn(text, "0123456789:"), " ") ?: text;
	rest = text_after(text, "message refused") ? strstr(text, ": ") : NULL;
	number = strstr(record, " (-E");
	if (number)
		*number = '\0';
	return in_our_terms(rest ? rest + 2 : text);
}

char *kmsg_read_refusal(int log_fd)
{
	char record[RECORD_MAX + 1];
	char *reason = NULL;

	while (log_fd >= 0 && !reason) {
		const ssize_t length = read(log_fd, record, RECORD_MAX);

		/* The log has wrapped, and the next read gives the oldest record that is left. */
		if (length < 0 && errno == EPIPE)
			continue;
		if (length <= 0)
			break;
		record[length] = '\0';
		reason = reason_in(record);
	}
	return reason;
}
