using Delphi.Store.Timing;
using Delphi.Tenancy.Sweeps;

namespace Delphi.Tenancy.Alarms;

/// <summary>Says which alarm a state of the wake index needs.</summary>
internal sealed class AlarmPolicy(AlarmOptions options, LocalWorkerOptions worker)
{
    public TimeSpan Lead => options.Lead;

    /// <summary>An alarm stays for what is due within this time. It is more than the lead, since one may ring a little early.</summary>
    public TimeSpan Horizon => options.Lead * 1.5;

    /// <summary>For a tenant that is due. Somebody is usually draining it, so this only guards against a lost hint or a dead drain.</summary>
    public AlarmNeed WhileDue => AlarmNeed.Within(Period);

    private TimeSpan Period => Durations.Min(options.Period, worker.Lease);

    /// <summary>For work that is due after a time; null for none.</summary>
    public AlarmNeed? For(TimeSpan? due) => due is not { } time ? null : time <= TimeSpan.Zero ? WhileDue : AlarmNeed.Before(time, options.Lead);

    /// <summary>For the whole index. However many tenants have been put off, one alarm in a period serves them.</summary>
    public AlarmNeed? For(Outlook outlook) =>
        outlook.IsAnyDue ? WhileDue.And(For(outlook.Next))
        : outlook.NextPostponed is { } time ? AlarmNeed.Within(Durations.Max(time, Period)).And(For(outlook.Next))
        : For(outlook.Next);
}
