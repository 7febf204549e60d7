#include "cli/option.h"

#include <stdio.h>
#include <string.h>

const char *cvbs_choices_text(const struct cvbs_choices *choices, char *text, size_t size)
{
    text[0] = '\0';
    for (size_t index = 0; index < choices->count; index++) {
        const char *name = cvbs_choice_name(choices, index);
        size_t length = strlen(text);
        if (name)
            snprintf(text + length, size - length, "%s%s", length ? " " : "", name);
    }
    return text;
}

bool cvbs_fail_choice(struct cvbs_error *error, const char *word, const struct cvbs_choices *choices)
{
    char text[sizeof error->text];
    return cvbs_fail(error, "'%.40s' is unknown; choose from %s", word,
                     cvbs_choices_text(choices, text, sizeof text));
}

static bool find_choice(const struct cvbs_choices *choices, const char *word, int *found,
                        struct cvbs_error *error)
{
    for (size_t index = 0; index < choices->count; index++) {
        const char *name = cvbs_choice_name(choices, index);
        if (name && strcmp(name, word) == 0) {
            *found = (int)index;
            return true;
        }
    }
    return cvbs_fail_choice(error, word, choices);
}

static bool store_whole(const struct cvbs_option *option, int slot, const char *argument,
                        struct cvbs_error *error)
{
    int64_t value = 0;
    if (!cvbs_parse_integer(argument, (int64_t)option->min, (int64_t)option->max, &value, error))
        return false;
    if (option->integer)
        option->integer[slot] = (int)value;
    else
        option->count[slot] = value;
    return true;
}

static bool store_text(const struct cvbs_option *option, int slot, const char *argument,
                       struct cvbs_error *error)
{
    int index = 0;
    if (option->choices.count && !find_choice(&option->choices, argument, &index, error))
        return false;
    if (option->file && !*argument)
        return cvbs_fail(error, "the file name is empty");
    if (option->choice)
        memcpy((int *)option->choice + slot, &index, sizeof index);
    else
        (option->file ? option->file : option->text)[slot] = argument;
    return true;
}

bool cvbs_option_store(const struct cvbs_option *option, const char *argument, struct cvbs_error *error)
{
    int slot = option->used ? (*option->used)++ : 0;
    if (option->used && slot >= option->capacity)
        return cvbs_fail(error, "given too often; the limit is %d times", option->capacity);
    if (option->parse)
        return option->parse(argument, option->target, error);
    if (option->flag)
        return option->flag[slot] = true;
    if (option->integer || option->count)
        return store_whole(option, slot, argument, error);
    if (option->number)
        return cvbs_parse_number(argument, option->unit, option->min, option->max, &option->number[slot],
                                 error);
    if (option->rate)
        return cvbs_parse_rate(argument, option->min, option->max, &option->rate[slot], error);
    return store_text(option, slot, argument, error);
}
