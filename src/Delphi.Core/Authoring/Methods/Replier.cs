using Delphi.Authoring.Workflows;
using Delphi.Model.Payloads;
using Delphi.Model.State;
using Delphi.Model.Transitions.Events;

namespace Delphi.Authoring.Methods;

/// <summary>Puts a method's answer to one request in its outbox.</summary>
internal sealed class Replier(MethodInstance method, JournalEntry request) : IReplier
{
    private bool _hasAnswered;

    public void Reply(object? reply, Type type) =>
        Answer(() => new(method.Setup.Code.Serializer.Write(reply, type, $"The reply to '{request.SignalName}'"), IsRefusal: false));

    public void Refuse(string reason)
    {
        ArgumentException.ThrowIfNullOrWhiteSpace(reason);
        Answer(() => new(StorableText.Clean(method.Redact(reason), Outcome.Failed.MaxErrorLength), IsRefusal: true));
    }

    private void Answer(Func<StoredReply> answer)
    {
        if (!method.Scheduler.IsCurrent || _hasAnswered)
        {
            throw new NonRetryableException($"The request '{request.SignalName}' takes one answer, from the method itself and not from a step.");
        }

        // A fork's requests were its source's to answer.
        if (method.IsOnNewGround && method.Journal.Past.SourceAt(request.Number) is null)
        {
            method.Outbox.MayRepeatReplies |= request.Number < method.Journal.Past.LastRewind;
            method.Outbox.Store(PayloadKey.Reply(request.Signal), answer().ToPayload(), method.Position);
        }

        _hasAnswered = true;
    }
}
