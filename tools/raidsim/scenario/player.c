// SPDX-License-Identifier: GPL-2.0-or-later
#include "scenario/player.h"

#include <stdlib.h>
#include <sys/mman.h>

#include "dm/array/member.h"
#include "dm/device.h"
#include "scenario/stress.h"
#include "util/alloc.h"
#include "util/interrupt.h"
#include "util/watchdog.h"

/* The start or the end of a step. */
struct cue {
	const struct scenario_step *step;
	u64 at_ns;
	bool starts;
};

/* What a step has put in force: a fault on one member or on the network, or a stress. */
struct effect {
	const struct scenario_step *step;
	unsigned int member;
	struct mapper_device disk;
	int fault_id;
	struct stress *stress;
};

/* In memory that is shared with the watchdog, which thus knows the faults in force. */
struct player {
	struct player_options options;
	char *array;
	struct cue *cues;
	size_t nr_cues, next;
	pid_t watchdog;
	size_t mapped_bytes;
	size_t nr_effects;
	struct effect effects[]; /* with room for each step on each member */
};

/* At one time, ends go before starts, and otherwise the file's order holds. */
static int by_time(const void *left, const void *right)
{
	const struct cue *a = left, *b = right;

	if (a->at_ns != b->at_ns)
		return a->at_ns < b->at_ns ? -1 : 1;
	if (a->starts != b->starts)
		return a->starts ? 1 : -1;
	return (a->step > b->step) - (a->step < b->step);
}

static void make_cues(struct player *player)
{
	const struct scenario *scenario = player->options.scenario;

	player->cues = alloc_zeroed(2 * scenario->nr_steps, sizeof(*player->cues));
	for (size_t i = 0; i < scenario->nr_steps; i++) {
		const struct scenario_step *step = &scenario->steps[i];

		player->cues[player->nr_cues++] = (struct cue){ step, step->at_ns, true };
		if (step->for_ns)
			player->cues[player->nr_cues++] =
				(struct cue){ step, step->at_ns + step->for_ns, false };
	}
	qsort(player->cues, player->nr_cues, sizeof(*player->cues), by_time);
}

static int check_step(const struct player_options *options, const struct scenario_step *step,
		      unsigned int nr_members)
{
	if (step->members && step->members != SCENARIO_ALL_MEMBERS) {
		const unsigned int last = 63 - __builtin_clzll(step->members);

		if (last >= nr_members)
			return error_at(options->scenario->name, step->line,
					"there is no member %u; this array has 0 to %u", last,
					nr_members - 1);
	}
	if (step->action == SCENARIO_CPU || step->action == SCENARIO_MEMORY)
		return stress_check();
	if ((step->action == SCENARIO_REPLACE || step->action == SCENARIO_SPARE) && step->argument)
		return device_check_writable(step->argument, options->force);
	return 0;
}

/* Slipping a raidsim-disk under a member suspends the array, which must not disturb the run. */
static int prepare(const struct player_options *options, const struct status *array)
{
	const struct scenario *scenario = options->scenario;
	u64 faulted = 0;

	for (size_t i = 0; i < scenario->nr_steps; i++) {
		const struct scenario_step *step = &scenario->steps[i];
		const int err = check_step(options, step, array->table.geo.members);

		if (err)
			return err;
		if (step->action == SCENARIO_FAULT)
			faulted |= step->members;
	}
	for (unsigned int i = 0; i < array->table.geo.members; i++) {
		const struct status_member *member = &array->members[i];
		__autofree char *disk = NULL;

		if (!(faulted & BIT_ULL(i)) || *member->disk || member->state == RS_MEMBER_FAILED ||
		    member->state == RS_MEMBER_MISSING)
			continue;
		disk = member_disk(array->name, i);
		if (!disk)
			return ERROR_FAILURE;
	}
	return 0;
}

static int start_fault(struct player *player, const struct scenario_step *step, unsigned int member)
{
	__autofree char *disk = member_disk(player->array, member);
	struct effect effect = { .step = step, .member = member };

	if (!disk || mapper_expect(disk, MAPPER_DISK, &effect.disk))
		return ERROR_FAILURE;
	effect.fault_id = disk_add_fault(disk, step->argument);
	if (effect.fault_id < 0)
		return effect.fault_id;
	player->effects[player->nr_effects++] = effect;
	return 0;
}

static int start_faults(struct player *player, const struct scenario_step *step)
{
	__autofree struct status *array = alloc_zeroed(1, sizeof(*array));
	int err = status_read(player->array, array);

	for (unsigned int i = 0; !err && i < array->table.geo.members; i++) {
		const enum rs_member_state state = array->members[i].state;

		/* Nothing reaches a member that is out of the array. */
		if (step->members & BIT_ULL(i) && state != RS_MEMBER_FAILED &&
		    state != RS_MEMBER_MISSING)
			err = start_fault(player, step, i);
	}
	return err;
}

static int start_stress(struct player *player, const struct scenario_step *step)
{
	const struct effect effect = { .step = step, .stress = stress_start(step) };

	if (!effect.stress)
		return ERROR_FAILURE;
	player->effects[player->nr_effects++] = effect;
	return 0;
}

/* Faults that overlap act like links in a row. */
static int update_network(const struct player *player)
{
	struct link_fault all = {};

	for (size_t i = 0; i < player->nr_effects; i++) {
		const struct link_fault *fault = &player->effects[i].step->network;

		all.delay_ns += fault->delay_ns;
		all.loss_share += (1 - all.loss_share) * fault->loss_share;
		if (fault->bytes_per_s)
			all.bytes_per_s = min(all.bytes_per_s ?: U64_MAX, fault->bytes_per_s);
	}
	return link_set_fault(player->options.link, &all);
}

static int end_effect(const struct effect *effect)
{
	struct mapper_device now;
	struct disk_status status;
	int found;

	if (effect->stress)
		return stress_stop(effect->stress);
	/* A member that was replaced, or cleared by hand, took the fault with it. */
	found = mapper_find(effect->disk.name, &now);
	if (found <= 0 || now.dev != effect->disk.dev)
		return min(found, 0);
	if (disk_read_status(now.name, &status))
		return ERROR_FAILURE;
	return status.faults ? mapper_message(now.name, NULL, "clear %d", effect->fault_id) : 0;
}

/* Ends what @step put in force, what is on @members, or everything if neither is given. */
static int end_effects(struct player *player, const struct scenario_step *step, u64 members)
{
	bool network = false;
	size_t kept = 0;
	int err = 0;

	for (size_t i = 0; i < player->nr_effects; i++) {
		const struct effect *effect = &player->effects[i];
		const enum scenario_action action = effect->step->action;
		const bool ends =
			members ? action == SCENARIO_FAULT && members & BIT_ULL(effect->member) :
				  !step || effect->step == step;

		if (!ends)
			player->effects[kept++] = *effect;
		else if (action == SCENARIO_NETWORK)
			network = true;
		else
			err = end_effect(effect) ?: err;
	}
	player->nr_effects = kept;
	return network ? update_network(player) ?: err : err;
}

static int start_step(struct player *player, const struct scenario_step *step)
{
	const unsigned int member = step->members ? __builtin_ctzll(step->members) : 0;
	const bool force = player->options.force;

	switch (step->action) {
	case SCENARIO_FAULT:
		return start_faults(player, step);
	case SCENARIO_CLEAR:
		return end_effects(player, NULL, step->members);
	case SCENARIO_FAIL:
		return member_fail(player->array, member, force);
	case SCENARIO_REPLACE:
		return end_effects(player, NULL, step->members) ?:
			       member_replace(player->array, member, step->argument, force, false);
	case SCENARIO_SPARE:
		return member_add_spare(player->array, step->argument, force);
	case SCENARIO_SET:
	case SCENARIO_SCRUB:
		return mapper_message(player->array, NULL, "%s", step->argument);
	case SCENARIO_CPU:
	case SCENARIO_MEMORY:
		return start_stress(player, step);
	case SCENARIO_NETWORK:
		player->effects[player->nr_effects++] = (struct effect){ .step = step };
		return update_network(player);
	default:
		return 0;
	}
}

/* A stress and an export have watchdogs of their own. */
static void clear_faults(void *player)
{
	end_effects(player, NULL, SCENARIO_ALL_MEMBERS);
}

static void finish_at_exit(void *player)
{
	player_finish(player);
}

struct player *player_new(const struct player_options *options, const struct status *array)
{
	const size_t bytes = sizeof(struct player) + options->scenario->nr_steps *
							     array->table.geo.members *
							     sizeof(struct effect);
	struct player *player;

	if (prepare(options, array))
		return NULL;
	player = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
		      MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
	alloc_check(player == MAP_FAILED ? NULL : player);
	player->mapped_bytes = bytes;
	player->options = *options;
	player->array = alloc_string(array->name);
	make_cues(player);
	interrupt_add_cleanup(finish_at_exit, player);
	player->watchdog = watchdog_start(clear_faults, player);
	return player;
}

u64 player_next_ns(const struct player *player)
{
	return player->next < player->nr_cues ? player->cues[player->next].at_ns : U64_MAX;
}

int player_advance(struct player *player)
{
	const struct cue *cue = &player->cues[player->next++];
	__autofree char *label =
		alloc_printf("%s%s", cue->starts ? "" : "end of ", cue->step->label);

	player->options.announce(label, player->options.context);
	if (cue->starts ? start_step(player, cue->step) : end_effects(player, cue->step, 0))
		return error_at(player->options.scenario->name, cue->step->line,
				"the scenario stops at '%s'", label);
	return 0;
}

size_t player_steps_left(const struct player *player)
{
	size_t left = 0;

	for (size_t i = player->next; i < player->nr_cues; i++)
		left += player->cues[i].starts;
	return left;
}

int player_finish(struct player *player)
{
	const int err = end_effects(player, NULL, 0);

	interrupt_cancel_cleanup(finish_at_exit, player);
	watchdog_cancel(player->watchdog);
	free(player->cues);
	free(player->array);
	munmap(player, player->mapped_bytes);
	return err;
}
