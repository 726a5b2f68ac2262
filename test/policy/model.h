/*
 * model.h
 *	  Naive models of the policies: plain arrays and linear searches.
 *
 * A model is itself a PolicyKind, so the same events drive it and the real policy.
 * It needs only setup, admit, hit, choose, unlist, relist and perhaps remember,
 * dirty and classify.  With describe, frames' queues are compared too.
 */
#ifndef BPREPLACE_MODEL_H
#define BPREPLACE_MODEL_H

#include "policy/registry.h"

/* Frames or pages, oldest first. */
typedef struct Sequence
{
	uint64 *items;
	uint32 length;
} Sequence;

extern void sequence_setup(Sequence *sequence, Arena *arena, uint32 room);
extern int sequence_index(const Sequence *sequence, uint64 item);
extern void sequence_append(Sequence *sequence, uint64 item);
extern bool sequence_remove(Sequence *sequence, uint64 item);
extern uint64 sequence_shift(Sequence *sequence);
extern void sequence_trim(Sequence *sequence, int64 limit);
extern void sequence_renew(Sequence *sequence, uint64 item, int64 limit);

/* Have the refusals in a row used up a queue's turn, or has it no frames to begin with? */
static inline bool
turn_is_over(const Policy *policy, uint32 length, uint32 other_length)
{
	return other_length > 0 && policy->refusals % (length + other_length) >= length;
}

static inline Frame
oldest_in_turn(const Policy *policy, const Sequence *first, const Sequence *second)
{
	return (Frame) (turn_is_over(policy, first->length, second->length) ? second : first)->items[0];
}

/* The fields of a model whose struct and callbacks have the usual names. */
#define MODEL_CALLBACKS MODEL_WITH(hit, choose)

/* The same for one of a family. */
#define MODEL_WITH(its_hit, its_choose) \
	.struct_size = sizeof(Model), .setup = setup, .admit = admit, .hit = (its_hit), \
	.choose = (its_choose), .unlist = unlist, .relist = relist

/* The start of a model that keeps its listed frames in no order that matters. */
typedef struct BagModel
{
	Policy base;
	Sequence frames;
} BagModel;

extern void bag_setup(Policy *policy, Arena *arena);
extern void bag_add(Policy *policy, Frame frame);
extern void bag_unlist(Policy *policy, Frame frame);
extern void bag_relist(Policy *policy, Frame frame);
extern Frame bag_draw(Policy *policy);
extern Frame bag_sample(Policy *policy, double (*value_of)(const Policy *policy, Frame frame));

#define BAG_MODEL_WITH(its_hit, its_choose) \
	.struct_size = sizeof(Model), .setup = setup, .admit = admit, .hit = (its_hit), \
	.choose = (its_choose), .unlist = bag_unlist, .relist = bag_relist

/* Weak, so that a policy without a model fails its own test and not the link. */
#define DECLARE_MODEL(name) extern const PolicyKind model_##name __attribute__((weak));
FOR_EACH_POLICY(DECLARE_MODEL)

#endif /* BPREPLACE_MODEL_H */
