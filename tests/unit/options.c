/* Numbers and option values as users write them, and JSON values. */
#include <string.h>

#include "check.h"
#include "cli/json.h"
#include "cli/option.h"

static struct cvbs_error error;

static bool reads_as(const char *text, const char *unit, double wanted)
{
    double value = 0;
    return cvbs_parse_number(text, unit, -1e12, 1e12, &value, &error) && value == wanted;
}

static void test_numbers(void)
{
    CHECK(reads_as("28.636M", NULL, 28.636e6));
    CHECK(reads_as("-.5", NULL, -0.5));
    CHECK(reads_as("1e-4", NULL, 1e-4));
    CHECK(reads_as("20ns", "s", 20e-9));
    CHECK(reads_as("3m", "m", 3));
    double value = 0;
    const char *const wrong[] = {"",     " 1",  "1 ", "1,5", "nan",   "inf",  "0x10", "1e999",
                                 "1e3k", "1MM", "M",  "-",   "1.2.3", "20ns", "1e"};
    for (size_t n = 0; n < CVBS_COUNT(wrong); n++)
        CHECK(!cvbs_parse_number(wrong[n], NULL, -INFINITY, INFINITY, &value, &error));
    CHECK(!cvbs_parse_number("3", NULL, 4e6, 250e6, &value, &error));
    CHECK(strstr(error.text, "4M to 250M"));

    int64_t whole = 0;
    CHECK(cvbs_parse_integer("010", 0, 99, &whole, &error) && whole == 10);
    CHECK(cvbs_parse_integer("1.5k", 0, 9999, &whole, &error) && whole == 1500);
    CHECK(!cvbs_parse_integer("1.5", 0, 99, &whole, &error));
    CHECK(!cvbs_parse_integer("9223372036854775807", 0, INT64_MAX, &whole, &error));

    double pair[2];
    CHECK(cvbs_parse_numbers("-1:700mV", ':', "V", -1, 1, pair, 2, &error) == 2 && pair[1] == 0.7);
    CHECK(cvbs_parse_numbers("1:", ':', NULL, 0, 9, pair, 2, &error) == 0);
    CHECK(cvbs_parse_numbers("1:2:3", ':', NULL, 0, 9, pair, 2, &error) == 0);
}

static void test_rates(void)
{
    struct cvbs_rate rate;
    CHECK(cvbs_parse_rate("40MHz", 1, 1e9, &rate, &error) && cvbs_rate_hz(rate, NULL) == 40e6);
    CHECK(cvbs_parse_rate("4fsc", 1, 1e9, &rate, &error));
    CHECK_NEAR(cvbs_rate_hz(rate, cvbs_standard_named("pal")), 17734475, 1e-6);
    CHECK_NEAR(cvbs_rate_hz(rate, cvbs_standard_named("ntsc")), 315e6 / 22, 1e-6);
    CHECK(!cvbs_parse_rate("0fsc", 1, 1e9, &rate, &error));
    CHECK(!cvbs_parse_rate("40m", 1, 1e9, &rate, &error));
}

static void test_repeated_choice(void)
{
    int kinds[2] = {0}, used = 0;
    struct cvbs_option option = {
        .choice = kinds, .choices = CVBS_CHOICES(NULL, "a", "b"), .used = &used, .capacity = 2};
    CHECK(cvbs_option_store(&option, "b", &error) && cvbs_option_store(&option, "a", &error));
    CHECK(kinds[0] == 2 && kinds[1] == 1);
    CHECK(!cvbs_option_store(&option, "a", &error));
    used = 0;
    CHECK(!cvbs_option_store(&option, "c", &error) && strstr(error.text, "choose from a b"));
}

static bool keep_without_spaces(void *state, const void *bytes, size_t size, struct cvbs_error *unused)
{
    (void)unused;
    char *kept = state;
    for (const char *next = bytes; size--; next++)
        if (*next != ' ' && *next != '\n')
            *kept++ = *next;
    return true;
}

static void test_json(void)
{
    char text[256] = "";
    json_t *list = json_pack("[oooooo]", cvbs_json_number(0.1 + 0.2, 3), cvbs_json_number(4e7 + 0.2, 0),
                             cvbs_json_number(NAN, 1), cvbs_json_number(-0.001, 1),
                             cvbs_json_significant(0.0123456, 2), cvbs_json_text("\"\t\xff\xc3\xa9\xc3"));
    CHECK(cvbs_json_write(list, &(struct cvbs_sink){keep_without_spaces, text}, &error));
    CHECK(strcmp(text, "[0.3,40000000,null,0.0,0.012,\"\\\"\\t\\\\xff\xc3\xa9\\\\xc3\"]") == 0);
}

int main(void)
{
    test_numbers();
    test_rates();
    test_repeated_choice();
    test_json();
    return 0;
}
