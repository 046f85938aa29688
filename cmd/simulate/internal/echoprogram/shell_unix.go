//go:build unix

package echoprogram

import (
	"os"
	"os/exec"
	"syscall"
)

// shellCommand prepares a line for /bin/sh, in a process group of its own that holds whatever it starts.
func shellCommand(line string) *exec.Cmd {
	cmd := exec.Command("/bin/sh", "-c", line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

// killAll kills a process and the rest of its group, which a negative id stands for.
func killAll(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL) // which fails if all have ended
}
