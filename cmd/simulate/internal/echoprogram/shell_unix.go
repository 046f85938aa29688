//go:build unix

package echoprogram

import (
	"os"
	"os/exec"
	"syscall"
)

// shellCommand gives the program a process group of its own, which holds whatever it starts.
func shellCommand(line string) *exec.Cmd {
	cmd := exec.Command("/bin/sh", "-c", line)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	return cmd
}

func killAll(p *os.Process) {
	_ = syscall.Kill(-p.Pid, syscall.SIGKILL) // which fails if all have ended
}
