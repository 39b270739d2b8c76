using Delphi.Model.Payloads;

namespace Delphi.Features.Actions;

/// <summary>A step's request to make a call. Remote workers send it as JSON.</summary>
/// <param name="ActionId">The action.</param>
/// <param name="CallId">This request, by which it is known when it is repeated.</param>
/// <param name="Provider">The outside system.</param>
/// <param name="Name">What is done there.</param>
/// <param name="Key">The user's key, if any.</param>
/// <param name="Scope">That key, or else the step's own: what the id was made from.</param>
/// <param name="WhenUnknown">The policy.</param>
/// <param name="CanReconcile">Whether the step can ask the provider instead.</param>
/// <param name="Unreadable">A stored result that the step has found it cannot read.</param>
internal sealed record ActionRequest(
    Guid ActionId,
    Guid CallId,
    string Provider,
    string Name,
    string? Key,
    string Scope,
    UnknownOutcome WhenUnknown,
    bool CanReconcile,
    string? Unreadable = null)
{
    /// <summary>Outside systems keep these ids, so the recipe must never change.</summary>
    public static Guid IdOf(string tenant, string provider, string name, string scope) =>
        new(StorableText.Hash($"{tenant}/{provider}/{name}/{scope}").AsSpan(0, 16), bigEndian: true);

    public void Check(string tenant, LimitOptions limits)
    {
        limits.CheckName("The action's provider", Provider);
        limits.CheckName("The action's name", Name);
        limits.CheckKey("The action's key", Key ?? Name);

        // Or a remote worker could take the id of another tenant's action in a shared database.
        if (ActionId != IdOf(tenant, Provider, Name, Scope))
        {
            throw new DelphiValidationException("The action's id is not the hash of its tenant, provider, name and scope.");
        }

        if (!Enum.IsDefined(WhenUnknown) || (CanReconcile && WhenUnknown == UnknownOutcome.Repeat))
        {
            throw new DelphiValidationException($"Give the action '{Provider}/{Name}' one policy: AskOperator, Repeat or a Reconcile function.");
        }
    }
}

internal enum ActionMove
{
    Call,
    Reconcile,
    UseResult,

    /// <summary>Another attempt is making the call.</summary>
    AwaitCaller,
    AwaitTurn,
    AwaitOperator,

    /// <summary>The attempt has lost its lease.</summary>
    Stop,
}

internal sealed record ActionPermit(ActionMove Move, string? Result = null, TimeSpan Wait = default);

/// <summary>How a call or a reconciliation ended.</summary>
internal sealed record ActionReport(Guid ActionId, Guid CallId, ActionStatus Status, string? Result = null, string? Error = null);

/// <summary>The result that stands, as JSON, if the action has one.</summary>
internal sealed record ActionEnded(string? Result = null);

/// <summary>One attempt's access to the record of actions.</summary>
internal interface IActionLedger
{
    Task<ActionPermit> BeginAsync(ActionRequest request, CancellationToken cancellation);

    Task<ActionEnded> EndAsync(ActionReport report);
}
