namespace Delphi.Model.Transitions.Events;

/// <summary>Whether an event was taken. One that is refused changes nothing.</summary>
internal readonly record struct Verdict(string? Refusal, bool IsOverLimit = false)
{
    public static readonly Verdict Accepted = new(null);

    public static readonly Verdict Stale = new("The attempt no longer holds its lease.");

    public bool IsAccepted => Refusal is null;

    public void ThrowIfRefused()
    {
        if (Refusal is not null)
        {
            throw IsOverLimit ? new DelphiLimitException(Refusal) : new DelphiConflictException(Refusal);
        }
    }
}
