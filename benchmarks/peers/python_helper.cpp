#include "peers/python_helper.hpp"

#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <stdexcept>
#include <string_view>
#include <system_error>

namespace bench {

std::string PythonHelper::ask(const std::string& request) {
  if (channel_ < 0) start();
  std::string reply;
  if (!send_line(request) || !receive_line(reply)) {
    stop();
    throw std::runtime_error(interpreter_ + " ended without an answer");
  }
  std::string rest = reply.substr(reply.find(' ') + 1);
  if (!reply.starts_with("ok ")) throw std::runtime_error(rest);
  return rest;
}

// A pair of sockets, because writing to the pipe of a dead helper would end the benchmark with SIGPIPE.
void PythonHelper::start() {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot connect to " + interpreter_);
  const auto [ours, theirs] = ends;

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO})
    posix_spawn_file_actions_adddup2(&actions, theirs, stream);
  std::string no_bytecode = "-B", script = BENCH_PYTHON_HELPER;
  const std::array<char*, 4> arguments{interpreter_.data(), no_bytecode.data(), script.data(), nullptr};
  const int error = posix_spawnp(&process_, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  close(theirs);
  if (error != 0) {
    close(ours);
    throw std::system_error(error, std::generic_category(), "cannot start " + interpreter_);
  }
  channel_ = ours;
}

// The helper leaves at the end of its input.
void PythonHelper::stop() {
  if (channel_ < 0) return;
  close(std::exchange(channel_, -1));
  waitpid(process_, nullptr, 0);
}

bool PythonHelper::send_line(const std::string& text) const {
  const std::string line = text + '\n';
  for (std::string_view rest = line; !rest.empty();) {
    const ssize_t count = send(channel_, rest.data(), rest.size(), MSG_NOSIGNAL);
    if (count < 0 && errno == EINTR) continue;
    if (count < 0) return false;
    rest.remove_prefix(static_cast<std::size_t>(count));
  }
  return true;
}

// Nothing follows a reply until the next request, so no read can go past its end.
bool PythonHelper::receive_line(std::string& text) const {
  std::array<char, BUFSIZ> buffer{};
  while (!text.ends_with('\n')) {
    const ssize_t count = recv(channel_, buffer.data(), buffer.size(), 0);
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    text.append(buffer.data(), static_cast<std::size_t>(count));
  }
  text.pop_back();
  return true;
}

}  // namespace bench
