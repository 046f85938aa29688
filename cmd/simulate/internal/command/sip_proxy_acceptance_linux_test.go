//go:build acceptance

package command

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pion/rtp"

	"github.com/longlines-fdm/longlines/cmd/simulate/internal/sip"
	"github.com/longlines-fdm/longlines/internal/files/audio"
	"github.com/longlines-fdm/longlines/level"
)

// sipHang only ends a test that would wait for ever.
const sipHang = time.Minute

// kamailioConfig is a proxy that records its route, and sends every new call to the line. It refuses a request
// within a call that lacks that route. It takes the transport, its own port and the line's address.
const kamailioConfig = `
listen=%[1]s:127.0.0.1:%[2]d
children=1
tcp_children=1
auto_aliases=no
dns=no
rev_dns=no
use_dns_cache=no
loadmodule "tm.so"
loadmodule "sl.so"
loadmodule "rr.so"
loadmodule "pv.so"
loadmodule "siputils.so"

request_route {
	if (!has_totag()) {
		if ($rm == "OPTIONS") {
			sl_send_reply("200", "OK");
			exit;
		}
		record_route();
		$du = "sip:%[3]s;transport=%[1]s";
	} else if (!loose_route()) {
		sl_send_reply("404", "No Route");
		exit;
	}
	t_relay();
}
`

// sippRequest returns the step of a sipp scenario that sends a request, with a description if it is given a
// direction. The first INVITE has sequence number 1.
func sippRequest(method string, sequence int, direction string) string {
	target, route, toTag := "[next_url]", "[routes]\n", "[peer_tag_param]"
	if method == "INVITE" && sequence == 1 {
		target, route, toTag = "sip:line@[remote_ip]:[remote_port]", "", ""
	}
	repeat := ` retrans="500"`
	if method == "ACK" {
		repeat = ""
	}
	body := "Content-Length: 0\n"
	if direction != "" {
		body = fmt.Sprintf("Content-Type: application/sdp\nContent-Length: [len]\n\nv=0\no=- 1 %d IN IP4 127.0.0.1\ns=-\n"+
			"c=IN IP4 127.0.0.1\nt=0 0\nm=audio [sound] RTP/AVP 8\na=rtcp:[sound]\na=%s\n", sequence, direction)
	}
	return fmt.Sprintf(`<send%s><![CDATA[
%s %s SIP/2.0
Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
%sMax-Forwards: 70
From: <sip:sipp@[local_ip]>;tag=1
To: <sip:line@[remote_ip]>%s
Call-ID: [call_id]
CSeq: %d %[2]s
Contact: <sip:sipp@[local_ip]:[local_port];transport=[transport]>
%[7]s
]]></send>
`, repeat, method, target, route, toTag, sequence, body)
}

// sippExchange returns the steps of an INVITE, its 200, its ACK and a second's wait. The call fails unless the 200
// has the wanted direction.
func sippExchange(sequence int, offer, want, answer string) string {
	return sippRequest("INVITE", sequence, offer) + fmt.Sprintf(`<recv response="100" optional="true"/>
<recv response="200" rrs="%t"><action>
<ereg regexp="a=%s" search_in="body" check_it="true" assign_to="direction"/>
</action></recv>
`, sequence == 1, want) + sippRequest("ACK", sequence, answer) + `<pause milliseconds="1000"/>` + "\n"
}

// sippAwaitsBye is the steps that wait for the line to hang up. The BYE must have come through the proxy.
const sippAwaitsBye = `<nop><action><exec command="touch resumed"/></action></nop>
<recv request="BYE"><action>
<ereg regexp="Via:.*Via:" search_in="msg" check_it="true" assign_to="direction"/>
</action></recv>
<send><![CDATA[
SIP/2.0 200 OK
[last_Via:]
[last_From:]
[last_To:]
[last_Call-ID:]
[last_CSeq:]
Content-Length: 0

]]></send>
`

// freeSIPPort returns a port of loopback that is free in both UDP and TCP.
func freeSIPPort(t *testing.T) uint16 {
	t.Helper()
	sockets, err := sip.Listen(&net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer sockets.Close()
	return sockets.Addr().Port()
}

// startSIPTool starts one of Debian's programs in a folder. If the test fails, what it printed is logged.
func startSIPTool(t *testing.T, dir, line string) *exec.Cmd {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), sipHang)
	words := strings.Fields(line)
	cmd := exec.CommandContext(ctx, words[0], words[1:]...)
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // so that kamailio ends its children
	var printed bytes.Buffer
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &printed, &printed, 5*time.Second
	t.Cleanup(func() {
		cancel()
		_ = cmd.Wait()
		if t.Failed() {
			t.Logf("%s\n%s", line, &printed)
		}
	})
	if err := cmd.Start(); err != nil {
		t.Fatalf("%v (this test needs the Debian packages kamailio and sip-tester)", err)
	}
	return cmd
}

// startKamailio returns the address of a proxy to the line, once that answers.
func startKamailio(t *testing.T, transport string, line sipProcess) string {
	t.Helper()
	dir, port := t.TempDir(), freeSIPPort(t)
	config := filepath.Join(dir, "proxy.cfg")
	saveScratch(t, config, fmt.Sprintf(kamailioConfig, transport, port, strings.TrimPrefix(line.URI, "sip:line@")))
	startSIPTool(t, dir, "/usr/sbin/kamailio -DD -E -S -Y . -w "+dir+" -f "+config)

	address := fmt.Sprintf("127.0.0.1:%d", port)
	for start := time.Now(); !answersOptions(t.Context(), transport, address); time.Sleep(20 * time.Millisecond) {
		if time.Since(start) > sipHang {
			t.Fatal("kamailio never answers")
		}
	}
	return address
}

func answersOptions(ctx context.Context, transport, address string) bool {
	connection, err := new(net.Dialer).DialContext(ctx, transport, address)
	if err != nil {
		return false
	}
	defer connection.Close()
	fmt.Fprintf(connection, "OPTIONS sip:%s SIP/2.0\r\nVia: SIP/2.0/%s %s;branch=z9hG4bK1\r\nFrom: <sip:a@%[1]s>;tag=1\r\n"+
		"To: <sip:%[1]s>\r\nCall-ID: 1\r\nCSeq: 1 OPTIONS\r\nContent-Length: 0\r\n\r\n",
		address, strings.ToUpper(transport), connection.LocalAddr())
	_ = connection.SetReadDeadline(time.Now().Add(time.Second))
	_, err = connection.Read(make([]byte, 1))
	return err == nil
}

// recordRTP opens a socket, and returns its port and a function that gives the packets of A-law that it was sent.
func recordRTP(t *testing.T) (port int, recorded func() []rtp.Packet) {
	t.Helper()
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { socket.Close() })

	result := make(chan []rtp.Packet, 1)
	go func() {
		var packets []rtp.Packet
		for {
			data := make([]byte, 1500)
			n, err := socket.Read(data)
			if err != nil {
				result <- packets
				return
			}
			var p rtp.Packet
			if p.Unmarshal(data[:n]) == nil && p.PayloadType == 8 {
				packets = append(packets, p)
			}
		}
	}()
	return socket.LocalAddr().(*net.UDPAddr).Port, func() []rtp.Packet {
		socket.Close()
		return <-result
	}
}

// wantOneHold fails unless the packets carry the built-in voice, with one gap in time and none in sequence.
func wantOneHold(t *testing.T, packets []rtp.Packet) {
	t.Helper()
	var gapsMs []uint32
	var sound []float32
	for i, p := range packets {
		sound = audio.ALaw.Decode(sound, p.Payload)
		if i == 0 {
			continue
		}
		if p.SequenceNumber != packets[i-1].SequenceNumber+1 {
			t.Errorf("packet %d follows %d", p.SequenceNumber, packets[i-1].SequenceNumber)
		}
		if gap := p.Timestamp - packets[i-1].Timestamp - 160; gap > 0 {
			gapsMs = append(gapsMs, gap/8)
		}
	}
	heardDBm0 := level.Voice.Measure(sound)
	t.Logf("%d packets at %.1f dBm0, with gaps of %v ms", len(packets), heardDBm0, gapsMs)
	if len(gapsMs) != 1 || heardDBm0 < -45 {
		t.Error("want speech, and one gap")
	}
}

func TestSippCallsThroughKamailio(t *testing.T) {
	t.Parallel()
	for _, transport := range []string{"udp", "tcp"} {
		for _, hangsUp := range []string{"sipp", "the line"} {
			t.Run(transport+", ended by "+hangsUp, func(t *testing.T) {
				t.Parallel()
				line := startSIP(t, "echo --system group --set traffic.load=none")
				proxy := startKamailio(t, transport, line)
				soundPort, recorded := recordRTP(t)

				// The call is resumed as a PBX does it, with no offer.
				steps := sippExchange(1, "sendrecv", "sendrecv", "") +
					sippExchange(2, "sendonly", "recvonly", "") +
					sippExchange(3, "", "sendrecv", "sendrecv")
				if hangsUp == "sipp" {
					steps += sippRequest("BYE", 4, "") + `<recv response="200"/>`
				} else {
					steps += sippAwaitsBye
				}
				dir := t.TempDir()
				saveScratch(t, filepath.Join(dir, "call.xml"), `<?xml version="1.0"?><scenario name="hold">`+"\n"+steps+"</scenario>\n")
				sipp := startSIPTool(t, dir, fmt.Sprintf(
					"sipp %s -sf call.xml -m 1 -t %c1 -nostdin -i 127.0.0.1 -bind_local -p %d -mi 127.0.0.1 -ci 127.0.0.1 -key sound %d",
					proxy, transport[0], freeSIPPort(t), soundPort))

				if hangsUp == "the line" {
					awaitFile(t, filepath.Join(dir, "resumed"), 0)
					_ = line.process.Process.Signal(os.Interrupt)
				}
				if err := sipp.Wait(); err != nil {
					t.Fatalf("sipp: %v", err)
				}
				if hangsUp == "sipp" {
					line.await(t, "hung up")
					line.stop(t)
				} else {
					line.await(t, "was cut off")
					line.process.status(t)
				}
				wantOneHold(t, recorded())
			})
		}
	}
}
