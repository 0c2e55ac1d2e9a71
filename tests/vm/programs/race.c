// SPDX-License-Identifier: GPL-2.0-or-later
/*
 * Usage: race SEED TIMES LEVEL DEVICE... SPARE
 *
 * Builds a persistent array on the devices, which it overwrites, and races every command against
 * the others and against verified I/O until each has succeeded TIMES times.
 * See Documentation/torture.rst.
 */
#include <err.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/testbed.h"
#include "lib/traffic.h"

#define NR_RIVALS 2
#define NR_OPERATORS 3
#define PATIENCE_S 300

enum command {
	STATUS,
	TABLE,
	INACTIVE_TABLE,
	MESSAGE,
	LOAD,
	CLEAR,
	SUSPEND,
	RESUME,
	RENAME,
	/* These have processes of their own. */
	CREATE,
	REMOVE,
	IO,
	COMMANDS
};

static const char *const command_names[COMMANDS] = {
	"status",  "table",  "inactive_table", "message", "load",   "clear",
	"suspend", "resume", "rename",	       "create",  "remove", "io",
};

/* Two devices that want the same members. */
static const char *const rivals[NR_RIVALS] = { ARRAY, ARRAY "-rival" };

struct shared {
	u64 done[COMMANDS], refused[COMMANDS];
	u32 winner; /* the rival that was last created */
	bool over;
	sem_t turns[NR_RIVALS];
};

static struct shared *shared;

/* The one member that is failed, left out and replaced, so that the array never fails. */
static u64 victim;
static u64 seed;

#define peek(field) __atomic_load_n(&shared->field, __ATOMIC_RELAXED)
#define poke(field, value) __atomic_store_n(&shared->field, value, __ATOMIC_RELAXED)

/*
 * With CONFIG_IMA, device-mapper keeps buffers for each device (dm-ima.c), whatever its target.  No
 * lock guards them, and a rename after a clear frees one that is still in use.  The debug kernel has
 * no IMA.  On the others nothing is renamed, and the commands that touch those buffers take turns.
 */
static bool has_ima;

#define in_turn(rival, command)                          \
	({                                               \
		bool _done;                              \
		if (has_ima)                             \
			sem_wait(&shared->turns[rival]); \
		_done = (command);                       \
		if (has_ima)                             \
			sem_post(&shared->turns[rival]); \
		_done;                                   \
	})

static bool count(enum command command, bool done)
{
	__atomic_add_fetch(done ? &shared->done[command] : &shared->refused[command], 1,
			   __ATOMIC_RELAXED);
	return done;
}

static void dawdle(u32 longest_ms)
{
	usleep(below(1000 * longest_ms >> below(6)));
}

static struct control_table any_table(void)
{
	const u32 kind = below(4);
	char words[256] = "format assume_clean";

	bed.history[0] = '\0';
	if (kind == 1)
		append(words, "%s%s", rebuild_words(victim), one_of("", " catch_up"));
	bed.lists_spare = below(2);
	return array_table(kind ? 0 : victim, words, 0);
}

static bool read_status(const char *name)
{
	const char *status = control_status(name, below(4) ? 0 : CONTROL_INACTIVE);

	if (status && (members_in(status, "in-sync") | victim) != bed.everyone)
		fail("a sound member is lost: %s", status);
	return status;
}

static bool read_table(const char *name, enum control_flags flags)
{
	const char *table = control_table(name, flags);

	if (table)
		check_table(table, bed.everyone & ~victim);
	return table;
}

static bool send_message(const char *name)
{
	const u32 kind = below(6), index = __ffs64(victim);
	char text[64] = "";

	if (kind == 0)
		append(text, "fail %u", index);
	else if (kind == 1)
		append(text, "replace %u %s", index, bed.disks[bed.shape.members].number);
	else
		append(text, "%s",
		       one_of("scrub check", "scrub repair", "scrub stop", "force", "stats",
			      "stats reset", "problems", "sync_rate 256K", "sync_rate 0",
			      "write_merge on", "write_merge off", "write_combine on",
			      "write_combine off", "fast_marks on", "fast_marks off",
			      "write_policy rmw", "write_policy reconstruct", "read_policy split",
			      "read_policy fastest"));
	return control_message(name, text);
}

static bool rename_or_rename_back(const char *name)
{
	char alias[32] = "";

	append(alias, "%s-renamed", name);
	return control_rename(alias, name) || control_rename(name, alias);
}

static bool issue(enum command command, u32 rival)
{
	const char *name = rivals[rival];

	switch (command) {
	case STATUS:
		return read_status(name);
	case TABLE:
		return read_table(name, 0);
	case INACTIVE_TABLE:
		return read_table(name, CONTROL_INACTIVE);
	case MESSAGE:
		return send_message(name);
	case LOAD:
		return in_turn(rival, control_load(name, any_table()));
	case CLEAR:
		return in_turn(rival, control_clear(name));
	case SUSPEND:
		return control_suspend(name, below(2) ? CONTROL_NO_FLUSH : 0);
	case RESUME:
		return in_turn(rival, control_resume(name));
	default:
		return !has_ima && rename_or_rename_back(name);
	}
}

static void operate(u32 index)
{
	static const enum command mix[] = {
		STATUS,	 STATUS,  TABLE,   TABLE,  INACTIVE_TABLE, INACTIVE_TABLE,
		MESSAGE, MESSAGE, MESSAGE, LOAD,   LOAD,	   CLEAR,
		SUSPEND, RESUME,  RESUME,  RESUME, RENAME,
	};

	while (!peek(over)) {
		const enum command command = mix[below(ARRAY_SIZE(mix))];

		count(command, issue(command, peek(winner) ^ !below(8)));
		dawdle(40);
	}
}

/* A deferred removal would not wait for its turn. */
static bool try_to_remove(u32 rival)
{
	const enum control_flags flags = has_ima || below(4) ? 0 : CONTROL_DEFERRED;

	return in_turn(rival, control_try_remove(rivals[rival], flags));
}

/* A create is three commands, so one that fails may leave a device, which others may start. */
static void create_and_remove(u32 rival)
{
	const char *name = rivals[rival];

	while (!peek(over)) {
		if (count(CREATE, in_turn(rival, control_create(name, any_table())))) {
			const u64 enough = peek(done[RESUME]) + below(12);

			poke(winner, rival);
			while (peek(done[RESUME]) < enough && !peek(over) && control_node(name))
				dawdle(40);
		}
		while (!count(REMOVE, try_to_remove(rival)) && control_node(name))
			dawdle(20);
		dawdle(400);
	}
}

/* An open device cannot be removed, so two that are open together are live together. */
static bool open_the_array(void)
{
	const int first = control_open(rivals[0]), second = control_open(rivals[1]);

	if (first >= 0 && second >= 0)
		fail("two arrays have the same members");
	bed.fd = max(first, second);
	return bed.fd >= 0;
}

static void remove_rivals(void)
{
	for (u32 i = 0; i < NR_RIVALS; i++)
		control_remove(rivals[i]);
}

static void do_io(u32 index)
{
	while (!peek(over)) {
		if (count(IO, open_the_array())) {
			work(1 + below(24));
			close(bed.fd);
		}
		dawdle(100);
	}
}

static void spawn(void (*role)(u32 index), u32 copies)
{
	static u32 stream;

	for (u32 i = 0; i < copies; i++) {
		const pid_t child = fork();

		stream++;
		if (child < 0)
			err(2, "fork");
		if (child)
			continue;
		prctl(PR_SET_PDEATHSIG, SIGKILL);
		rs_random_seed(&bed.dice, seed, stream);
		role(i);
		exit(0);
	}
}

static u64 least_done(void)
{
	u64 least = U64_MAX;

	for (u32 i = 0; i < COMMANDS; i++)
		if (i != RENAME || !has_ima)
			least = min(least, peek(done[i]));
	return least;
}

static void print_counts(void)
{
	printf("level=%s members=%u", bed.shape.level, bed.shape.members);
	for (u32 i = 0; i < COMMANDS; i++)
		printf(" %s=%llu/%llu", command_names[i], peek(done[i]),
		       peek(done[i]) + peek(refused[i]));
	putchar('\n');
}

/* Returns when every process has ended well. */
static void referee(u64 times)
{
	u64 least = 0, idle_polls = 0;
	int status;

	for (pid_t child; (child = waitpid(-1, &status, WNOHANG)) >= 0; usleep(100000)) {
		if (child && status)
			exit(1);
		if (least_done() > least) {
			least = least_done();
			idle_polls = 0;
		}
		if (++idle_polls > 10 * PATIENCE_S) {
			print_counts();
			fail("a command no longer succeeds");
		}
		if (least >= times) {
			poke(over, true);
			for (u32 i = 0; i < NR_RIVALS; i++)
				issue(RESUME, i);
		}
	}
}

static void *map_shared(size_t bytes)
{
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);

	if (memory == MAP_FAILED)
		err(2, "mmap");
	return memory;
}

/* Commands sleep on slow members, which lets others in. */
static const char *slowness(void)
{
	return "fault delay 1ms jitter 1ms";
}

int main(int argc, char **argv)
{
	if (argc < 7 || argc > 4 + MAX_DISKS)
		errx(2, "usage: race SEED TIMES LEVEL DEVICE... SPARE");
	seed = atoll(argv[1]);
	testbed_init(seed, argv[3], argc - 4, argv + 4, slowness);
	victim = BIT_ULL(below(bed.shape.members));
	shared = map_shared(sizeof(*shared));
	for (u32 i = 0; i < NR_RIVALS; i++)
		sem_init(&shared->turns[i], true, 1);
	has_ima = strcmp(getenv("RAIDSIM_VM_KERNEL") ?: "", "debug") != 0;
	traffic.promises.sectors = map_shared(bed.array_sectors * sizeof(struct promise));

	spawn(create_and_remove, NR_RIVALS);
	spawn(operate, NR_OPERATORS);
	spawn(do_io, 1);
	referee(atoll(argv[2]));

	remove_rivals();
	must_start(0, rebuild_words(victim));
	check_health();
	stop();
	testbed_destroy();
	print_counts();
	return 0;
}
