package sip

import (
	"errors"
	"fmt"
	"time"

	"github.com/emiago/diago"
	"github.com/emiago/sipgo"
	"github.com/emiago/sipgo/sip"
)

// An invitation is an INVITE that has passed the screen.
type invitation struct {
	request *sip.Request
	tx      sip.ServerTransaction
	// offer is nil if the caller has made none. Our 200 then carries the offer, and its ACK the answer
	// (RFC 3261 §13.2.1).
	offer *description
	// diago is the library's handler of INVITE.
	diago sipgo.RequestHandler
	// settled is closed once the INVITE has been refused, or its 200 acknowledged.
	settled chan struct{}
}

// An interceptedTransaction hands diago's 200 to a function, in place of sending it.
type interceptedTransaction struct {
	sip.ServerTransaction
	onSuccess func(*sip.Response) error
}

// Respond takes a response of diago's.
func (t interceptedTransaction) Respond(response *sip.Response) error {
	if err := t.Err(); err != nil {
		return err // It has been cancelled, and sipgo has said so.
	}
	if response.IsSuccess() {
		return t.onSuccess(response)
	}
	return t.ServerTransaction.Respond(response)
}

// An acceptance is a 200 to an INVITE, which is repeated until it is acknowledged (RFC 3261 §13.3.1.4).
// diago repeats only a call's first, and at the wrong times.
type acceptance struct {
	*invitation
	response *sip.Response
	// repeatAt is when it is next sent, and interval the time from the last sending until then.
	repeatAt time.Time
	interval time.Duration
	giveUpAt time.Time
}

// nextDeadline returns when repeat must be called.
func (a *acceptance) nextDeadline() time.Time {
	if a.repeatAt.After(a.giveUpAt) {
		return a.giveUpAt
	}
	return a.repeatAt
}

// repeat sends the 200 again and doubles the interval, up to a limit. It fails when it is time to give up.
func (a *acceptance) repeat(longestInterval time.Duration) error {
	if a.repeatAt.After(a.giveUpAt) {
		return errUnacknowledged
	}
	_ = a.tx.Respond(a.response) // A failure is as a loss, and the ACK may still come.
	a.interval = min(2*a.interval, longestInterval)
	a.repeatAt = a.repeatAt.Add(a.interval)
	return nil
}

// forward gives diago an INVITE with its offer reduced, and gives onSuccess the 200 that diago makes.
func (l *leg) forward(invite *invitation, onSuccess func(*sip.Response) error) {
	reduced := invite.request.Clone()
	reduced.SetBody(nil)
	if invite.offer != nil {
		reduced.SetBody(invite.offer.reduced(l.host))
	}
	invite.diago(reduced, interceptedTransaction{ServerTransaction: invite.tx, onSuccess: onSuccess})
}

// openDialog gives diago the first INVITE. diago opens a dialog and calls its handler of calls, which must
// call run. openDialog returns when that has.
func (l *leg) openDialog() {
	l.forward(l.first, func(response *sip.Response) error {
		ours, err := parseDescription(response.Body())
		if err != nil {
			return err
		}
		l.negotiation.port = ours.port
		if err := l.accept(l.first, response); err != nil {
			return err
		}

		// The leg waits for the ACK itself, so sipgo's dialog is told not to.
		return l.dialog.Load().DialogServerSession.ReadAck(l.first.request, nil)
	})
}

// answerFirst has diago open an RTP session and answer the first INVITE. diago closes the session when the
// call is over.
func (l *leg) answerFirst() error {
	dialog := l.dialog.Load()
	offer := l.first.offer
	if offer == nil {
		// AnswerLate reports an error even when it has answered, because it has no address for RTCP yet.
		session, err := dialog.AnswerLate()
		if session == nil {
			return err
		}
		l.stream = newStream(session, l.host)
		return nil
	}

	session, err := dialog.Answer(diago.AnswerOptions{})
	if err != nil {
		return err
	}
	l.stream = newStream(session, l.host)
	return l.update(*offer, func() error { return nil }) // diago has had the offer already.
}

// accept sends diago's 200 to an INVITE, with our own description in it, and begins to wait for the ACK.
func (l *leg) accept(invite *invitation, response *sip.Response) error {
	response = response.Clone() // The dialog keeps the original.
	response.AppendHeader(sip.NewHeader("Allow", allowedMethods))
	if invite.offer == nil {
		response.SetBody(l.negotiation.offer())
	} else {
		response.SetBody(l.negotiation.answer(*invite.offer))
	}

	now := time.Now()
	if err := invite.tx.Respond(response); err != nil {
		return err
	}
	l.unacknowledged = &acceptance{
		invitation: invite,
		response:   response,
		repeatAt:   now.Add(l.timers.firstRepeat),
		interval:   l.timers.firstRepeat,
		giveUpAt:   now.Add(l.timers.ack),
	}
	return nil
}

// handleReinvite answers an INVITE that changes the call. If it fails, the call goes on.
func (l *leg) handleReinvite(reinvite *invitation) {
	// A later INVITE shows that the last 200 has arrived, though its ACK is lost or has been overtaken
	// (RFC 5407 §3.1.4).
	if waiting := l.unacknowledged; waiting != nil {
		if reinvite.request.CSeq().SeqNo <= waiting.request.CSeq().SeqNo {
			respond(reinvite.request, reinvite.tx, sip.StatusInternalServerError, "CSeq Out of Order")
			close(reinvite.settled)
			return
		}
		l.confirm()
	}

	if err := l.acceptReinvite(reinvite); err != nil {
		close(reinvite.settled)
		return
	}
	l.latestInvite.Store(reinvite.request)
}

// acceptReinvite passes a re-INVITE through diago, and puts its offer into force if it has one.
func (l *leg) acceptReinvite(reinvite *invitation) error {
	var response *sip.Response
	tellDiago := func() error {
		l.forward(reinvite, func(made *sip.Response) error {
			response = made
			return nil
		})
		if response == nil {
			return errors.New("diago has refused the request")
		}
		return nil
	}

	var err error
	if reinvite.offer == nil {
		err = tellDiago()
	} else {
		l.keepCodecsIfDisabled(reinvite.offer)
		err = l.update(*reinvite.offer, tellDiago)
	}
	if err != nil {
		return err
	}
	return l.accept(reinvite, response)
}

// handleAck takes an ACK, and the answer in it if our 200 made an offer. It fails if the call cannot go on.
func (l *leg) handleAck(ack *sip.Request) error {
	waiting := l.unacknowledged
	if waiting == nil || ack.CSeq().SeqNo != waiting.request.CSeq().SeqNo {
		return nil // It is a repeat.
	}
	if waiting.offer == nil {
		if err := l.takeAnswer(ack, waiting.invitation == l.first); err != nil {
			return fmt.Errorf("did not take up our offer, since %w", err)
		}
	}
	l.confirm()
	return nil
}

// takeAnswer puts into force the answer that an ACK carries. A call needs an open stream to begin. Later, an
// ACK with no answer leaves the call as it was.
func (l *leg) takeAnswer(ack *sip.Request, beginsCall bool) error {
	answer, err := descriptionIn(ack)
	if err != nil {
		return err
	}
	if beginsCall && (answer == nil || answer.port == 0) {
		return errNoAudio
	}
	if answer == nil {
		return nil
	}

	l.keepCodecsIfDisabled(answer)
	reduced := ack.Clone()
	reduced.SetBody(answer.reduced(l.host))
	return l.update(*answer, func() error {
		// The caller sends with the payload types that we offered, whichever it asks for (RFC 3264 §5.1).
		l.stream.media.MediaSession().Codecs = l.negotiation.codecsToOffer()
		return l.dialog.Load().ReadAck(reduced, nil)
	})
}

// keepCodecsIfDisabled gives a disabled stream the codecs that were in use. Its own are to be ignored
// (RFC 3264 §6), and diago needs some.
func (l *leg) keepCodecsIfDisabled(remote *description) {
	if remote.port == 0 {
		remote.codecs = l.negotiation.remote.codecs
		remote.formats = l.negotiation.remote.formats
	}
}

// update puts the caller's new description into force. tellDiago must hand diago its reduced form.
func (l *leg) update(remote description, tellDiago func() error) error {
	if err := l.stream.update(remote, tellDiago); err != nil {
		return err
	}
	l.negotiation.remote = remote
	return nil
}

// confirm stops repeating the 200 that the caller has shown it has had.
func (l *leg) confirm() {
	close(l.unacknowledged.settled)
	l.unacknowledged = nil
	l.onConfirmed()
}
