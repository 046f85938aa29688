package echoprogram

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// shellCommand prepares a line for cmd.exe. That has its own rules for quotes, so the line is passed
// whole, and not as arguments for Go to escape. In a process group of its own, the program does not
// get the console's Ctrl-C.
func shellCommand(line string) *exec.Cmd {
	cmd := exec.Command("cmd")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		CmdLine:       `cmd /S /C "` + line + `"`,
		CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP,
	}
	return cmd
}

// killAll kills a process and its descendants. It holds the process's handle meanwhile, so that its
// id cannot pass to another.
func killAll(p *os.Process) {
	_ = p.WithHandle(func(uintptr) { // which fails if it has ended
		_ = exec.Command("taskkill", "/F", "/T", "/PID", strconv.Itoa(p.Pid)).Run()
	})
	_ = p.Kill()
}
