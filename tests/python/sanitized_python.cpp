// The interpreter, linked with the sanitizers' runtime, which must be in a process from its start.

#include <Python.h>

int main(int argc, char** argv) { return Py_BytesMain(argc, argv); }
