namespace Delphi;

/// <summary>A person's answer to whether a model may make a call to a skill.</summary>
public sealed class SkillApproval
{
    /// <summary>Whether the call is made.</summary>
    public required bool Approved { get; init; }

    /// <summary>What the model is told with a refusal.</summary>
    public string? Note { get; init; }
}
