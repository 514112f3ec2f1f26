/* measure REPORT SECONDS BYTES COMMAND...
 *
 * Runs COMMAND under a cap on wall time and address space, and writes "status timed-out seconds peak-bytes
 * processor-seconds" to the file REPORT. A negative status is a signal. It is a program of its own, and a tiny one,
 * because a child inherits the peak memory of the process that forks it, and because Python takes as long to start a
 * child as most checks run.
 *
 * With a `p` after it, SECONDS caps processor time, and wall time gets a hundred times as much.
 */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static pid_t child;
static volatile sig_atomic_t timed_out;

static void stop_child(int signal_number) {
    timed_out = signal_number == SIGALRM;
    kill(child, SIGKILL);
}

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return time.tv_sec + time.tv_nsec * 1e-9;
}

static void fail(const char *what) {
    perror(what);
    _exit(127);
}

int main(int argc, char **argv) {
    if (argc < 5) {
        fputs("usage: measure REPORT SECONDS BYTES COMMAND...\n", stderr);
        return 2;
    }
    /* A timer of zero would never fire. */
    char *unit;
    long long microseconds = 1 + (long long)(strtod(argv[2], &unit) * 1e6);
    struct itimerval own = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    if (*unit == 'p') microseconds *= 100;
    struct itimerval timer = {.it_value = {microseconds / 1000000, microseconds % 1000000}};
    rlim_t bytes = strtoull(argv[3], NULL, 10);
    if (setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}) || setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}))
        fail("setrlimit");

    double start = now();
    child = fork();
    if (child < 0) fail("fork");
    if (child == 0) {
        if (*unit == 'p') setitimer(ITIMER_PROF, &own, NULL);
        execvp(argv[4], argv + 4);
        fail(argv[4]);
    }
    signal(SIGALRM, stop_child);
    signal(SIGINT, stop_child);
    signal(SIGTERM, stop_child);
    setitimer(ITIMER_REAL, &timer, NULL);
    int status;
    struct rusage usage;
    while (wait4(child, &status, 0, &usage) < 0)
        if (errno != EINTR) fail("wait4");
    double seconds = now() - start;
    signal(SIGALRM, SIG_IGN);

    FILE *report = fopen(argv[1], "w");
    if (!report) fail(argv[1]);
    int code = WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
    int is_late = code == -SIGPROF || (timed_out && code == -SIGKILL);
    struct timeval processor;
    timeradd(&usage.ru_utime, &usage.ru_stime, &processor);
    fprintf(report, "%d %d %.6f %lld %.6f\n", code, is_late, seconds, usage.ru_maxrss * 1024LL,
            processor.tv_sec + processor.tv_usec * 1e-6);
    if (fclose(report)) fail(argv[1]);
    return 0;
}
