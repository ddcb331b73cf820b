//! The life of kernel processes. Real ones are signalled by their id; shell scripts stand in for broken ones.

use std::cell::RefCell;
use std::io::{ErrorKind, Read};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, fs, thread};

use super::client::Kernel;
use super::fault::Fault;
use super::messages::{Contents, Request, Union};
use super::program::{EMBEDDED, Program};

const AMPLE: Duration = Duration::from_secs(60);
const BRIEF: Duration = Duration::from_millis(200);

/// More bytes than a socket holds.
const LARGE: usize = 3 << 20;

const BRICK: &[u8] = include_bytes!("../../../tests/fixtures/flipped.brep");
const NAMED_BRICK: &str = include_str!("../../../tests/fixtures/inches.step");

fn read_brick(kernel: &mut Kernel) -> Result<Contents, Fault> {
    kernel.ask(&Request::ReadBrep { bytes: BRICK, binary: false }, AMPLE)
}

/// Checks that a kernel works, and returns the id of its process.
#[track_caller]
fn assert_works(kernel: &mut Kernel) -> u32 {
    assert_eq!(read_brick(kernel).unwrap().bodies[0].solid.faces.len(), 6);
    kernel.process_id().unwrap()
}

/// Sends a signal, and tells whether there was a process or a zombie to get it.
fn signal(process: u32, number: libc::c_int) -> bool {
    // SAFETY: takes no pointers.
    unsafe { libc::kill(process as libc::pid_t, number) == 0 }
}

fn exists(process: u32) -> bool {
    signal(process, 0)
}

/// What comes of asking a shell script in place of the kernel for a number.
fn ask_script(script: &str, limit: Duration) -> Result<u8, Fault> {
    let program = Program::in_memory(format!("#!/bin/sh\n{script}\n").leak().as_bytes());
    Kernel::start(&program).ask(&Request::ReadIges { path: b"" }, limit)
}

/// A script that gets ready, answers with a header and some bytes, and takes requests until it is ended.
fn answering(length: u64, bytes: &[u8]) -> String {
    let octal: String = length.to_le_bytes().iter().chain(bytes).map(|byte| format!("\\{byte:03o}")).collect();
    format!("printf '\\000'; head -c 1 >/dev/null; printf '{octal}'; exec cat >/dev/null")
}

#[test]
fn one_process_reads_refuses_and_bonds_and_is_then_gone() {
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    let process = kernel.process_id().unwrap();
    let brick = read_brick(&mut kernel).unwrap().bodies.remove(0).native;

    let refused = kernel.ask::<Contents>(&Request::ReadBrep { bytes: &BRICK[..BRICK.len() / 2], binary: false }, AMPLE);
    assert!(matches!(refused, Err(Fault::Refused(reason)) if reason == "it is truncated or damaged"));

    let unions: Vec<Union> = kernel.ask(&Request::Bond { solids: &[brick.clone(), brick], fuzz: 0.0 }, AMPLE).unwrap();
    assert_eq!(unions.len(), 1);
    assert_eq!(kernel.process_id(), Some(process));
    drop(kernel);
    assert!(!exists(process));
}

#[test]
fn a_crash_is_a_fault_and_the_next_request_gets_a_new_process() {
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    let process = assert_works(&mut kernel);
    signal(process, libc::SIGSEGV);
    let outcome = kernel.ask::<Contents>(&Request::ReadStep { text: &vec![b' '; LARGE] }, AMPLE);
    let Err(Fault::Crashed(Some(status))) = outcome else { panic!("no crash was reported") };
    assert_eq!(status.signal(), Some(libc::SIGSEGV));
    assert!(!exists(process));
    assert_ne!(assert_works(&mut kernel), process);
}

#[test]
fn a_hang_is_a_fault_whether_the_request_got_through_or_not() {
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    for length in [1, LARGE] {
        let process = assert_works(&mut kernel);
        signal(process, libc::SIGSTOP);
        if length < LARGE {
            // A signal takes a moment to stop a process, in which that could answer.
            thread::sleep(BRIEF);
        }
        let outcome = kernel.ask::<Contents>(&Request::ReadStep { text: &vec![b' '; length] }, BRIEF);
        assert!(matches!(outcome, Err(Fault::Late(BRIEF))));
        assert!(!exists(process));
    }
    assert!(matches!(ask_script("exec cat >/dev/null", BRIEF), Err(Fault::Late(_))));
}

#[test]
fn large_requests_and_answers_pass_unchanged() {
    let mut random = fastrand::Rng::with_seed(1);
    let name: String = (0..LARGE).map(|_| random.alphanumeric()).collect();
    let text = NAMED_BRICK.replace("Träger 底面", &name);
    let program = Program::embedded();
    let contents: Contents = Kernel::start(&program).ask(&Request::ReadStep { text: text.as_bytes() }, AMPLE).unwrap();
    assert!(contents.bodies[0].labels.iter().any(|label| label.name == name));
}

#[test]
fn chatter_and_core_files_go_nowhere() {
    let program = Program::embedded();
    let mut kernel = Kernel::start(&program);
    // OpenCASCADE prints its syntax errors.
    let outcome = kernel.ask::<Contents>(&Request::ReadStep { text: b"ISO-10303-21; ((" }, AMPLE);
    assert!(matches!(outcome, Err(Fault::Refused(reason)) if reason == "its STEP syntax is broken"));
    let process = assert_works(&mut kernel);
    if cfg!(target_os = "linux") {
        for stream in 0..=2 {
            assert_eq!(fs::read_link(format!("/proc/{process}/fd/{stream}")).unwrap(), Path::new("/dev/null"));
        }
        let limits = fs::read_to_string(format!("/proc/{process}/limits")).unwrap();
        let core = limits.lines().find_map(|line| line.strip_prefix("Max core file size")).unwrap();
        assert_eq!(core.split_whitespace().collect::<Vec<_>>(), ["0", "0", "bytes"]);
    }
    let warning_at_start = format!("echo 'no version information' >&2; {}", answering(2, &[0, 7]));
    assert_eq!(ask_script(&warning_at_start, AMPLE).unwrap(), 7);
}

#[test]
fn many_threads_start_kernels_at_once_from_memory_and_from_disk() {
    const THREADS: usize = 8;
    for program in [Program::in_memory(EMBEDDED), Program::on_disk(EMBEDDED)] {
        thread::scope(|scope| {
            for _ in 0..THREADS {
                scope.spawn(|| {
                    let process = assert_works(&mut Kernel::start(&program));
                    assert!(!exists(process));
                });
            }
        });
    }
}

#[test]
fn a_busy_temporary_file_is_replaced_and_none_is_left() {
    let tried = RefCell::new(Vec::new());
    let busy_at_first = |path: &Path| {
        tried.borrow_mut().push(path.to_owned());
        if tried.borrow().len() < 3 { Err(ErrorKind::ExecutableFileBusy.into()) } else { Command::new(path).spawn() }
    };
    let (mut child, file) = Program::on_disk(b"#!/bin/sh\n").start(busy_at_first).unwrap();
    assert!(child.wait().unwrap().success());
    drop(file);
    assert!(tried.borrow().iter().all(|path| !path.exists()));
}

#[test]
fn a_kernel_outlives_the_thread_that_started_it() {
    let program = Program::embedded();
    let start = || {
        let mut kernel = Kernel::start(&program);
        assert_works(&mut kernel);
        kernel
    };
    let mut kernel = thread::scope(|scope| scope.spawn(start).join().unwrap());
    thread::sleep(BRIEF);
    assert_works(&mut kernel);
}

#[test]
fn a_process_ends_with_its_host_even_if_its_socket_stays_open() {
    let (mut near, far) = UnixStream::pair().unwrap();
    // The host is a shell, which starts the program on the socket and waits.
    let shell = |path: &Path| {
        let socket = OwnedFd::from(far.try_clone()?);
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "\"$0\" $$ <&1 & wait"]).arg(path).stdin(Stdio::null()).stdout(socket).spawn()
    };
    let program = Program::embedded();
    let (mut host, _file) = program.start(shell).unwrap();
    drop(far);
    near.set_read_timeout(Some(AMPLE)).unwrap();
    near.read_exact(&mut [0]).unwrap();
    host.kill().unwrap();
    host.wait().unwrap();
    assert_eq!(near.read(&mut [0]).unwrap(), 0);
}

#[test]
fn a_failure_to_start_names_its_cause() {
    let missing = "echo 'libTKernel.so.7: cannot open shared object file' >&2; exit 127";
    for (script, cause) in [(missing, "libTKernel.so.7: cannot open"), ("exit 3", "exit status: 3")] {
        let fault = ask_script(script, AMPLE).unwrap_err();
        assert!(matches!(fault, Fault::System(_)) && fault.to_string().contains(cause), "{fault}");
    }
    let program = Program::in_memory(b"#!/no/such/interpreter\n");
    let outcome = read_brick(&mut Kernel::start(&program));
    assert!(matches!(outcome, Err(Fault::System(cause)) if cause.kind() == ErrorKind::NotFound));
}

#[test]
fn a_garbled_answer_is_a_fault() {
    for bytes in [&[][..], &[9], &[0, 7, 7], &[1, 0xff, 0xff, 0xff, 0xff, 0x7f]] {
        let fault = ask_script(&answering(bytes.len() as u64, bytes), AMPLE).unwrap_err();
        assert!(fault.to_string().contains("garbled"), "{fault}");
    }
    assert!(matches!(ask_script(&answering(u64::MAX, &[0]), BRIEF), Err(Fault::Late(_))));
}

/// This changes the whole process, so the test runs itself again in one of its own.
#[test]
fn a_host_may_close_its_streams_die_of_sigpipe_and_ignore_its_children() {
    const MARK: &str = "QFIGA_TEST_ODD_HOST";
    const PASSED: i32 = 42;
    if env::var_os(MARK).is_none() {
        let name = thread::current().name().unwrap().to_owned();
        let folder = tempfile::tempdir().unwrap();
        let mut again = Command::new(env::current_exe().unwrap());
        let output = again.args(["--exact", &name]).env(MARK, "1").env("TMPDIR", folder.path()).output().unwrap();
        assert_eq!(output.status.code(), Some(PASSED));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
        return;
    }
    // SAFETY: these calls take no pointers, and no other test runs in this process.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::signal(libc::SIGCHLD, libc::SIG_IGN);
        for stream in 0..=2 {
            libc::close(stream);
        }
    }
    for program in [Program::in_memory(EMBEDDED), Program::on_disk(EMBEDDED)] {
        let mut kernel = Kernel::start(&program);
        let process = assert_works(&mut kernel);
        // SAFETY: takes no pointers.
        assert!((0..=2).all(|stream| unsafe { libc::fcntl(stream, libc::F_GETFD) } == -1));
        signal(process, libc::SIGKILL);
        let outcome = kernel.ask::<Contents>(&Request::ReadStep { text: &vec![b' '; LARGE] }, AMPLE);
        assert!(matches!(outcome, Err(Fault::Crashed(None))));
        assert_works(&mut kernel);
    }
    std::process::exit(PASSED);
}
