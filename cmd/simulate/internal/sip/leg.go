package sip

import (
	"context"
	"errors"
	"net/netip"
	"sync"
	"sync/atomic"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/sipgo/sip"
)

// timers are the times that a leg waits.
type timers struct {
	// firstRepeat and longestRepeat bound the interval at which a 200 is repeated: T1 and T2 of RFC 3261.
	firstRepeat   time.Duration
	longestRepeat time.Duration
	// ack is how long it is repeated for. RFC 3261 §13.3.1.4 has 32 s, but a place is held all the while.
	ack time.Duration
	// silence is how long a caller may send no sound before it is asked whether it is there, and reply how
	// long it has to say so.
	silence time.Duration
	reply   time.Duration
	// bye is how long a caller has to confirm that we have ended its call.
	bye time.Duration
}

// defaultTimers returns the RFC's T1 and T2, and design values for the rest.
func defaultTimers() timers {
	return timers{
		firstRepeat:   sip.T1,
		longestRepeat: sip.T2,
		ack:           10 * time.Second,
		silence:       5 * time.Second,
		reply:         5 * time.Second,
		bye:           time.Second,
	}
}

// These are the ways in which a call ends, in words for the log.
var (
	errHungUp         = errors.New("hung up")
	errCutOff         = errors.New("was cut off")
	errVanished       = errors.New("has vanished")
	errIncomplete     = errors.New("did not complete its call")
	errUnacknowledged = errors.New("did not acknowledge the answer")
)

// A leg is one telephone's call.
//
// sipgo handles each request on a goroutine of its own, so an INVITE can overtake the ACK that was sent
// before it. Those goroutines therefore hand their requests to run, which alone changes the call.
type leg struct {
	// first is the INVITE that began the call, and host the address that it came from.
	first  *invitation
	host   netip.Addr
	timers timers
	caller *caller

	// dialog is nil until diago has opened it.
	dialog atomic.Pointer[diago.DialogServerSession]
	// latestInvite shows where the caller can now be reached.
	latestInvite atomic.Pointer[sip.Request]

	// reinvites, acks and byes take requests to run. ended is closed once the leg has given up its place.
	reinvites chan *invitation
	acks      chan *sip.Request
	byes      chan struct{}
	ended     chan struct{}

	// What follows belongs to run.
	negotiation negotiation
	stream      *stream
	// unacknowledged is the 200 whose ACK has not come, or nil.
	unacknowledged *acceptance
	// onConfirmed starts the sound. It is called whenever the caller shows that it has had a 200 of ours.
	onConfirmed func()
}

// newLeg returns the leg that an INVITE to our address begins.
func newLeg(first *invitation, address netip.Addr, t timers) *leg {
	l := &leg{
		first:       first,
		host:        hostOf(first.request),
		timers:      t,
		reinvites:   make(chan *invitation),
		acks:        make(chan *sip.Request),
		byes:        make(chan struct{}),
		ended:       make(chan struct{}),
		negotiation: newNegotiation(address),
	}
	l.caller = newCaller(func(samples []float32) { l.stream.send(samples) })
	l.latestInvite.Store(first.request)
	return l
}

// beganWith reports whether an INVITE has the Call-ID and the caller's tag of the leg's first.
func (l *leg) beganWith(invite *sip.Request) bool {
	first := l.first.request
	return *first.CallID() == *invite.CallID() &&
		first.From().Params.GetOr("tag", "") == invite.From().Params.GetOr("tag", "")
}

// dialled returns the user name that the caller has rung.
func (l *leg) dialled() string { return l.first.request.Recipient.User }

// hasDialog reports whether the leg is that of a dialog.
func (l *leg) hasDialog(dialogID string) bool {
	dialog := l.dialog.Load()
	return dialog != nil && dialog.ID == dialogID
}

// receiveAck hands an ACK to run.
func (l *leg) receiveAck(ack *sip.Request) {
	select {
	case l.acks <- ack:
	case <-l.ended:
	}
}

// receiveBye ends the call. It returns once the place is free, so that the caller may ring again at once.
func (l *leg) receiveBye() {
	select {
	case l.byes <- struct{}{}:
		<-l.ended
	case <-l.ended:
	}
}

// receiveReinvite hands a re-INVITE to run, and returns once its transaction is no longer needed. While run
// waits for the answer to an offer of ours it takes none, and a lost ACK is given time to be sent again.
func (l *leg) receiveReinvite(reinvite *invitation) {
	select {
	case l.reinvites <- reinvite:
		select {
		case <-reinvite.settled:
		case <-l.ended:
		}
	case <-time.After(2 * l.timers.firstRepeat):
		respond(reinvite.request, reinvite.tx, sip.StatusRequestPending, "Request Pending")
	case <-l.ended:
		respondNoCall(reinvite.request, reinvite.tx)
	}
}

// run answers the call and holds it, until the caller goes or ctx ends. It calls connect once the caller has
// acknowledged the answer, so that no sound goes to a host that a forged request has named. It returns how
// the call ended, which is never nil.
func (l *leg) run(ctx context.Context, dialog *diago.DialogServerSession, connect func(*caller, string)) error {
	l.dialog.Store(dialog)
	if err := l.answerFirst(); err != nil {
		return errIncomplete
	}

	ctx, stop := context.WithCancelCause(ctx)
	var watcher sync.WaitGroup
	l.onConfirmed = sync.OnceFunc(func() {
		_, law := lawOf(l.stream.codec())
		go l.stream.receive(l.caller)
		watcher.Go(func() { stop(l.watch(ctx)) })
		connect(l.caller, law)
	})
	outcome := l.converse(ctx)
	stop(nil)
	watcher.Wait()

	_ = l.stream.media.Close() // Nothing more can be done with a socket that will not close.
	if !errors.Is(outcome, errHungUp) {
		_, _ = l.ask(context.WithoutCancel(ctx), sip.BYE, l.timers.bye) // The call is over, whatever the reply.
	}
	return outcome
}

// converse handles the requests and the timers of an answered call, and returns how it ended.
func (l *leg) converse(ctx context.Context) error {
	for {
		// A nil channel is never ready, so each of these is heeded only in the state that it belongs to.
		var repeatDue <-chan time.Time
		var transactionAcks <-chan *sip.Request
		reinvites := l.reinvites
		if waiting := l.unacknowledged; waiting != nil {
			repeatDue = time.After(time.Until(waiting.nextDeadline()))
			transactionAcks = waiting.tx.Acks() // those that have their INVITE's branch
			if waiting.offer == nil {
				reinvites = nil
			}
		}

		var err error
		select {
		case <-ctx.Done():
			if errors.Is(context.Cause(ctx), errVanished) {
				return errVanished
			}
			return errCutOff
		case <-l.byes:
			return errHungUp
		case ack := <-l.acks:
			err = l.handleAck(ack)
		case ack := <-transactionAcks:
			err = l.handleAck(ack)
		case reinvite := <-reinvites:
			l.handleReinvite(reinvite)
		case <-repeatDue:
			err = l.unacknowledged.repeat(l.timers.longestRepeat)
		}
		if err != nil {
			return err
		}
	}
}

// watch returns errVanished when the caller can no longer be reached, or nil when ctx ends. A silent caller
// may only be muted or on hold, so it is sent OPTIONS. It has gone if it fails to reply, no longer knows of
// the call, or has a proxy say that it timed out (RFC 3261 §12.2.1.2).
func (l *leg) watch(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(l.timers.silence):
		}
		if sentSound := l.stream.active.Swap(false); sentSound {
			continue
		}

		status, err := l.ask(ctx, sip.OPTIONS, l.timers.reply)
		if err != nil || status == sip.StatusCallTransactionDoesNotExists || status == sip.StatusRequestTimeout {
			return errVanished
		}
	}
}

// ask sends the caller a request within the dialog, and returns the status of its final response.
func (l *leg) ask(ctx context.Context, method sip.RequestMethod, timeout time.Duration) (status int, err error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()

	dialog := l.dialog.Load()
	response, err := dialog.Do(ctx, sip.NewRequest(method, dialog.RemoteContact().Address))
	if err != nil {
		return 0, err
	}
	if response == nil {
		return 0, sip.ErrTransactionTerminated
	}
	return response.StatusCode, nil
}
