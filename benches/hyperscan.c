/* Hyperscan's stream mode on a rule file and a text, for the speed benchmark.
 * Prints the milliseconds to compile, the milliseconds of the fastest scan, and the matches. */
#include <hs/hs.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec * 1e3 + time.tv_nsec / 1e6;
}

static char *read_file(const char *path, size_t *size) {
    FILE *file = fopen(path, "rb");
    if (!file || fseek(file, 0, SEEK_END)) exit(2);
    *size = ftell(file);
    rewind(file);
    char *bytes = calloc(*size + 1, 1);
    if (fread(bytes, 1, *size, file) != *size) exit(2);
    return bytes;
}

static int count(unsigned id, unsigned long long from, unsigned long long to, unsigned flags,
                 void *matches) {
    ++*(size_t *)matches;
    return 0;
}

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    alarm(10); /* Some sets take minutes to compile. */
    size_t rules_size, text_size, matches = 0;
    char *rules = read_file(argv[1], &rules_size), *text = read_file(argv[2], &text_size);
    const char **patterns = calloc(rules_size, sizeof *patterns);
    unsigned *ids = calloc(rules_size, sizeof *ids), *flags = calloc(rules_size, sizeof *flags);
    unsigned total = 0;
    for (char *line = strtok(rules, "\n"); line; line = strtok(NULL, "\n"), total++) {
        patterns[total] = line;
        ids[total] = total;
        flags[total] = HS_FLAG_ALLOWEMPTY;
    }

    hs_database_t *database;
    hs_compile_error_t *error;
    hs_scratch_t *scratch = NULL;
    double start = now();
    if (hs_compile_multi(patterns, flags, ids, total, HS_MODE_STREAM, NULL, &database, &error)) {
        fprintf(stderr, "%s\n", error->message);
        return 1;
    }
    double compiling = now() - start, fastest = 1e300;
    if (hs_alloc_scratch(database, &scratch)) return 2;
    for (int run = 0; run < 5; run++) {
        hs_stream_t *stream;
        matches = 0;
        start = now();
        if (hs_open_stream(database, 0, &stream) ||
            hs_scan_stream(stream, text, text_size, 0, scratch, count, &matches) ||
            hs_close_stream(stream, scratch, count, &matches))
            return 2;
        double time = now() - start;
        if (time < fastest) fastest = time;
    }
    printf("%f %f %zu\n", compiling, fastest, matches);
}
