package command

import (
	"net"
	"strings"
	"testing"
)

func TestSIPSaysWhatIsWrongWithAnAddress(t *testing.T) {
	taken, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for address, want := range map[string]string{
		"5060": "write HOST:PORT", "0.0.0.0:0": "name the one address", ":99999": "invalid port", taken.LocalAddr().String(): "choose another",
	} {
		if status, _, said := runLine(t, "sip --system group --addr "+address); status != statusBadInput || !strings.Contains(said, want) {
			t.Errorf("%s: status %d: %s", address, status, said)
		}
	}
}
