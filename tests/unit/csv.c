/* The same samples in the ways that oscilloscopes and spreadsheets write them. */
#include "dsp/maths.h"
#include "scratch.h"

enum { ROWS = 300, TEXT_BYTES = 1 << 17 };
#define STEP_S 4e-8

enum stamp { NO_TIME, SECONDS, MICROSECONDS, ROW_NUMBER };

struct style {
    const char *head;
    enum stamp stamp;
    const char *before, *between, *after; /* the cells of a row */
    bool decimal_comma, exponent, millivolts;
    double rate_hz;
};

static const struct style styles[] = {
    {"", NO_TIME, "", "", "\n", .rate_hz = 0},
    {"", NO_TIME, "", "", "\r", .decimal_comma = true},
    {"Volts,\n", NO_TIME, "", "", ",\n", .exponent = true},
    {"; Samplerate: 25 MHz\nCH1\n", NO_TIME, " ", "", "\n\n", .rate_hz = 25e6},
    {"Sample Interval,4e-8\nCH1 (mV)\n", NO_TIME, "", "", "\n", .millivolts = true, .rate_hz = 25e6},
    {"", SECONDS, "", ",", "\n", .exponent = true, .rate_hz = 25e6},
    {"# time volts\n", SECONDS, "  ", "   ", "\n", .rate_hz = 25e6},
    {"\xEF\xBB\xBFx-axis,1\r\nsecond,Volt\r\n", SECONDS, "", ", ", ",\r\n", .rate_hz = 25e6},
    {"Zeit;Kanal A\n(\xB5s);(mV)\n\n", MICROSECONDS, "", ";", "\n", true, .millivolts = true,
     .rate_hz = 25e6},
    {"Time [us]\tCH1\n", MICROSECONDS, "", "\t", "\t\n", true, .exponent = true, .rate_hz = 25e6},
    {"\"t\",\"v\"\n", SECONDS, "\"", "\",\"", "\"\n", .decimal_comma = true, .rate_hz = 25e6},
    {"X,CH1,Start,Increment,\nSequence,Volt,-6e-6,4.0e-08,\n", ROW_NUMBER, "", ",", ",\n", .rate_hz = 25e6},
    {"Record Length,300\nSample Interval,CH1:0.00000004\n", ROW_NUMBER, "", ",", "\n", .rate_hz = 25e6},
    {"", SECONDS, "Source,CH1,,", ",", ",\n", .rate_hz = 25e6},
    {"", ROW_NUMBER, "", ",", "\n", .rate_hz = 0},
};

static int millivolts_at(int row)
{
    return row * 37 % 1000 - 300;
}

static char *put_number(char *at, const struct style *style, double value, int decimals)
{
    int length = sprintf(at, style->exponent ? "%.*E" : "%.*f", decimals, value);
    if (style->decimal_comma && strchr(at, '.'))
        *strchr(at, '.') = ',';
    return at + length;
}

/* One row may be replaced. */
static size_t make_text(char *text, const struct style *style, int odd_row, const char *odd_text)
{
    char *at = stpcpy(text, style->head);
    for (int row = 0; row < ROWS; row++) {
        if (row == odd_row) {
            at = stpcpy(at, odd_text);
            continue;
        }
        at = stpcpy(at, style->before);
        if (style->stamp == ROW_NUMBER)
            at += sprintf(at, "%d", row);
        else if (style->stamp)
            at = put_number(at, style, (row - 100) * STEP_S * (style->stamp == SECONDS ? 1 : 1e6), 9);
        at = put_number(stpcpy(at, style->between), style,
                        millivolts_at(row) / (style->millivolts ? 1 : 1000.0), 3);
        at = stpcpy(at, style->after);
    }
    return (size_t)(at - text);
}

static void expect_clean(const void *text, size_t size, double rate_hz)
{
    for (size_t piece = 0; piece < 14; piece += 13) {
        struct reading got = read_samples(text, size, piece, NULL, 0);
        CHECK(got.good && !got.message.text[0] && got.about.type == CVBS_F32 && got.about.channels == 1);
        CHECK_NEAR(got.about.rate_hint_hz, rate_hz, 1);
        CHECK(got.samples.size == ROWS * sizeof(float));
        for (int row = 0; row < ROWS; row++)
            CHECK(((const float *)(void *)got.samples.bytes)[row] == (float)(millivolts_at(row) / 1000.0));
        free(got.samples.bytes);
    }
}

static void expect_message(const char *text, size_t size, bool good, const char *message)
{
    struct reading got = read_samples(text, size, 0, NULL, 0);
    if (got.good != good || !strstr(got.message.text, message))
        fprintf(stderr, "wanted \"%s\", got \"%s\"\n", message, got.message.text);
    CHECK(got.good == good && strstr(got.message.text, message));
    free(got.samples.bytes);
}

static void test_utf16(const char *text, size_t size)
{
    static uint8_t wide[2 * TEXT_BYTES];
    for (int big = 0; big < 2; big++) {
        uint8_t *(*put)(uint8_t *, uint64_t, int) = big ? cvbs_put_big : cvbs_put_little;
        uint8_t *at = put(wide, 0xFEFF, 2);
        for (size_t n = 0; n < size; n++)
            at = put(at, (uint8_t)text[n], 2);
        expect_clean(wide, 2 + 2 * size, 25e6);
        expect_clean(wide + 2, 2 * size, 25e6);
    }
}

static void test_faults(char *text)
{
    const struct style *plain = &styles[5];
    expect_message(text, make_text(text, plain, 150, "2e-6,oops\n"), false, "line 151: \"oops\" in column 2");
    expect_message(text, make_text(text, plain, 150, "2e-6,\n"), false, "line 151: column 2 is empty");
    expect_message(text, make_text(text, plain, 150, "2e-6,0,5\n"), false, "line 151 has more numbers");
    expect_message(text, make_text(text, plain, 150, "2e-6,NaN\n"), true,
                   "line 151 on: 1 values are out of range");
    expect_message(text, make_text(text, plain, 150, ""), true, "line 151 on: the time jumps in 1 places");
    expect_message(text, make_text(text, &styles[14], 150, ""), true, "the time jumps");
    expect_message(text, make_text(text, plain, 0, "-4e-6,\n"), true, "from line 2 on");
    const struct style both = {"", SECONDS, "", ",", "\n", .decimal_comma = true};
    expect_message(text, make_text(text, &both, -1, ""), false, "commas both");
    expect_message("12,345\n11,298\n14,871\n13,100\n", 28, false, "add a header row");

    size_t size = make_text(text, plain, -1, "");
    expect_clean(text, (size_t)(stpcpy(text + size, "End of data\n") - text), 25e6);
    memset(text + size, '7', TEXT_BYTES - size);
    expect_message(text, TEXT_BYTES, false, "line 301 is longer than the limit");
}

/* With no time column, nothing else shows that a row has gone. */
static void test_volts_alone(char *text)
{
    const struct style *plain = &styles[0];
    expect_message(text, make_text(text, plain, 0, "-0.3O0\n"), true, "from line 2 on");
    expect_message(text, make_text(text, plain, 0, "0.1.2\n\n\n"), true, "from line 4 on");
    expect_message(text, make_text(text, plain, 0, "#VALUE!\n"), true, "from line 2 on");
    expect_message(text, make_text(text, plain, 1, "\n\noverload\n"), true, "from line 5 on");
    expect_message(text, make_text(text, plain, 150, "#N/A\n"), false, "line 151: \"#N/A\" in column 1");
    expect_message(text, make_text(text, plain, 150, "#DIV/0!\n"), false, "line 151: \"#DIV/0!\"");
    static const char *const harmless[] = {"1 (VOLT)\n", "2024-05-01\n", "12:30:00\n", "#CH1\n", "#Note!\n"};
    for (size_t n = 0; n < CVBS_COUNT(harmless); n++) {
        const struct style titled = {harmless[n], NO_TIME, "", "", "\n", .rate_hz = 0};
        expect_clean(text, make_text(text, &titled, -1, ""), 0);
    }
}

int main(void)
{
    static char text[TEXT_BYTES];
    for (size_t n = 0; n < CVBS_COUNT(styles); n++) {
        fprintf(stderr, "style %zu\n", n);
        expect_clean(text, make_text(text, &styles[n], -1, ""), styles[n].rate_hz);
    }
    test_utf16(text, make_text(text, &styles[8], -1, ""));
    test_faults(text);
    test_volts_alone(text);
    return 0;
}
