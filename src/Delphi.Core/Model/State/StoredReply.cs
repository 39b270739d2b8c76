namespace Delphi.Model.State;

/// <summary>A request's reply as JSON, or else why the workflow refused it.</summary>
internal sealed record StoredReply(string Text, bool IsRefusal)
{
    // No JSON begins with it.
    private const char RefusalMark = '!';

    public static StoredReply Parse(string stored) => stored is [RefusalMark, .. var reason] ? new(reason, true) : new(stored, false);

    public string ToPayload() => IsRefusal ? RefusalMark + Text : Text;
}
