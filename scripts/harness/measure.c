/* measure REPORT WALL PROCESSOR BYTES COMMAND...
 *
 * Runs COMMAND under caps on wall seconds, processor seconds (0 is none) and address space. It writes "status timed-out
 * seconds peak-bytes processor-seconds" to the file REPORT. A negative status is a signal. It is a program of its own,
 * and a tiny one, because a child inherits the peak memory of the process that forks it, and because Python takes as
 * long to start a child as most checks run.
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

static void start_timer(int clock, double seconds) {
    /* A timer of zero would never fire. */
    long long microseconds = 1 + (long long)(seconds * 1e6);
    setitimer(clock, &(struct itimerval){.it_value = {microseconds / 1000000, microseconds % 1000000}}, NULL);
}

int main(int argc, char **argv) {
    if (argc < 6) {
        fputs("usage: measure REPORT WALL PROCESSOR BYTES COMMAND...\n", stderr);
        return 2;
    }
    rlim_t bytes = strtoull(argv[4], NULL, 10);
    if (setrlimit(RLIMIT_AS, &(struct rlimit){bytes, bytes}) || setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0}))
        fail("setrlimit");

    double start = now();
    child = fork();
    if (child < 0) fail("fork");
    if (child == 0) {
        if (atof(argv[3]) > 0) start_timer(ITIMER_PROF, atof(argv[3]));
        execvp(argv[5], argv + 5);
        fail(argv[5]);
    }
    signal(SIGALRM, stop_child);
    signal(SIGINT, stop_child);
    signal(SIGTERM, stop_child);
    start_timer(ITIMER_REAL, atof(argv[2]));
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
