using Delphi.Tenancy.Alarms;

namespace Delphi.Tenancy.Sweeps;

/// <summary>What the wake index holds, rechecks apart.</summary>
/// <param name="Now">The platform's time.</param>
/// <param name="IsAnyDue">Whether a tenant is due, or has been dispatched because it soon will be.</param>
/// <param name="Next">How long it is until the first of the others is due.</param>
/// <param name="NextPostponed">The same, counting those too that have been put off.</param>
/// <param name="Dispatching">Ends when this look's dispatches have been accepted.</param>
internal sealed record Outlook(DateTime Now, bool IsAnyDue, TimeSpan? Next, TimeSpan? NextPostponed, Task Dispatching)
{
    public AlarmNeed? AlarmNeeded(AlarmPolicy policy) =>
        IsAnyDue ? policy.WhileDue.And(policy.For(Next))
        : NextPostponed is { } time ? policy.ForPostponed(time).And(policy.For(Next))
        : policy.For(Next);
}
