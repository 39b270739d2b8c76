using Delphi.Model.State;

namespace Delphi.Model.Transitions.Events;

/// <summary>A call that a method has made, and that its run does not have yet.</summary>
internal sealed record NewCall(Call Call)
{
    /// <summary>How long it waits.</summary>
    public TimeSpan? After { get; init; }

    public DateTime? Until { get; init; }

    /// <summary>A question's prompt, or what a remote worker is given.</summary>
    public string? Payload { get; init; }
}
