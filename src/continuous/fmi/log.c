/* A unit logs as with printf, and Rust cannot define a function that takes any number of arguments. */

#include <stdarg.h>
#include <stdio.h>

typedef void Sink(const char *instance, int status, const char *text);
typedef void Logger(void *environment, const char *instance, int status, const char *category, const char *format, ...);

static Sink *_Atomic sink;

static void logger(void *environment, const char *instance, int status, const char *category, const char *format, ...) {
    char text[4096] = "";
    va_list arguments;
    (void)environment;
    (void)category;
    va_start(arguments, format);
    if (format) vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sink(instance, status, text);
}

Logger *devs_fmi_logger(Sink *given) {
    sink = given;
    return logger;
}
