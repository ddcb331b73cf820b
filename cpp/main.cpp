// The program in which the kernel runs. src/cad/kernel/process.rs starts it, and is the other end of its socket.
//
// Its argument is the process id of its host, and its three standard streams are one socket. It sends a zero byte
// when it is ready, and then answers requests until the socket closes. A message is its length in eight bytes, and
// then its content.

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include <cerrno>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <thread>

#include "kernel.hpp"

namespace {

constexpr char ready = '\0';

// How long the process may outlive its host: too short to notice, and long enough for the watch to cost nothing.
constexpr std::chrono::milliseconds watch_period(100);

// Ends the process with a reason, which the host reports as long as the standard error is still its socket.
[[noreturn]] void fail(const char *what) {
  std::perror(what);
  _exit(EXIT_FAILURE);
}

// Calls `read` or `write` until all the bytes have passed. Once the host has hung up there is nothing left to do.
template <typename Call, typename Byte>
void transfer(Call call, int socket, Byte *bytes, size_t length) {
  while (length > 0) {
    const ssize_t passed = call(socket, bytes, length);
    if (passed < 0 && errno == EINTR) continue;
    if (passed <= 0) _exit(EXIT_SUCCESS);
    bytes += passed;
    length -= passed;
  }
}

std::string receive(int socket) {
  uint64_t length = 0;
  transfer(read, socket, reinterpret_cast<char *>(&length), sizeof length);
  std::string message(length, '\0');
  transfer(read, socket, message.data(), message.size());
  return message;
}

void send(int socket, const std::string &message) {
  const uint64_t length = message.size();
  transfer(write, socket, reinterpret_cast<const char *>(&length), sizeof length);
  transfer(write, socket, message.data(), message.size());
}

// Moves the socket out of the kernel's reach, so that all it prints goes nowhere.
int take_socket() {
  const int socket = dup(STDIN_FILENO);
  if (socket < 0) fail("dup");
  const int nowhere = open("/dev/null", O_RDWR);
  if (nowhere < 0) fail("/dev/null");
  for (int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (dup2(nowhere, stream) < 0) fail("dup2");
  }
  return socket;
}

// Linux could send a signal instead, but would do so as soon as the thread that started this process ends.
void die_with(pid_t host) {
  std::thread([host] {
    while (getppid() == host) std::this_thread::sleep_for(watch_period);
    _exit(EXIT_FAILURE);
  }).detach();
}

}  // namespace

int main(int count, char **arguments) {
  if (count != 2) return EXIT_FAILURE;
#ifdef __linux__
  // Lists of processes would otherwise show the number of the descriptor that it was started from.
  prctl(PR_SET_NAME, arguments[0]);
#endif
  const rlimit no_core_file{0, 0};
  setrlimit(RLIMIT_CORE, &no_core_file);
  die_with(std::atoi(arguments[1]));
  const int socket = take_socket();
  transfer(write, socket, &ready, sizeof ready);
  for (;;) send(socket, qfiga::answer(receive(socket)));
}
