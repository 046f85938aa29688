package echoprogram

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

func shellCommand(line string) *exec.Cmd {
	cmd := exec.Command("cmd")
	cmd.SysProcAttr = &syscall.SysProcAttr{CmdLine: `cmd /S /C "` + line + `"`} // which has its own rules for quotes
	return cmd
}

// killAll holds the process's handle meanwhile, so that its number cannot pass to another.
func killAll(p *os.Process) {
	_ = p.WithHandle(func(uintptr) { // which fails if it has ended
		_ = exec.Command("taskkill", "/F", "/T", "/PID", strconv.Itoa(p.Pid)).Run()
	})
	_ = p.Kill()
}
