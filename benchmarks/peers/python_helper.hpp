// The process that runs the peers in Python. helper.py describes what is said.
#pragma once

#include <sys/types.h>

#include <string>
#include <utility>

namespace bench {

// The first request starts the process. It then stays, and keeps what heyoka has compiled.
class PythonHelper {
 public:
  explicit PythonHelper(std::string interpreter) : interpreter_(std::move(interpreter)) {}
  PythonHelper(const PythonHelper&) = delete;
  PythonHelper& operator=(const PythonHelper&) = delete;
  ~PythonHelper() { stop(); }

  // Throws std::runtime_error if the request fails or the process has ended.
  std::string ask(const std::string& request);

 private:
  void start();
  void stop();
  bool send_line(const std::string& text) const;
  bool receive_line(std::string& text) const;

  std::string interpreter_;
  pid_t process_ = 0;
  int channel_ = -1;
};

}  // namespace bench
