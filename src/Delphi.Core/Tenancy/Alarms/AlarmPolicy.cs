using Delphi.Store.Timing;

namespace Delphi.Tenancy.Alarms;

/// <summary>Says which alarm a state of the wake index needs.</summary>
internal sealed class AlarmPolicy(AlarmOptions options, LocalWorkerOptions worker)
{
    // Each process replaces an alarm a different time before it is over, or busy ones would all do so at the same moment.
    private readonly double _renewsAt = Random.Shared.NextDouble() / 5;

    public TimeSpan Lead => options.Lead;

    /// <summary>An alarm stays for what is due within this time. It is more than the lead, since one may ring a little early.</summary>
    public TimeSpan Horizon => options.Lead * 1.5;

    /// <summary>For a tenant that is due. Somebody is usually draining it, so this only guards against a lost hint or a dead drain.</summary>
    public AlarmNeed WhileDue => AlarmNeed.Within(Period) with { Outlasts = Period * _renewsAt };

    private TimeSpan Period => Durations.Min(options.Period, worker.Lease);

    /// <summary>For work that is due after a time; null for none.</summary>
    public AlarmNeed? For(TimeSpan? due) => due is not { } time ? null : time <= TimeSpan.Zero ? WhileDue : AlarmNeed.Before(time, options.Lead);

    /// <summary>For several such times. The earliest alone would not do: what is due soon may need an alarm before what is due already.</summary>
    public AlarmNeed? ForAll(params TimeSpan?[] dues) => dues.Aggregate((AlarmNeed?)null, (all, due) => For(due)?.And(all) ?? all);

    /// <summary>For a successor to an alarm that is being answered, and that is not over until after a time.</summary>
    public AlarmNeed After(TimeSpan stay) => AlarmNeed.Within(Period) with { Outlasts = Durations.Max(stay, TimeSpan.Zero) };

    /// <summary>For a tenant that has been put off. However many there are, one alarm in a period serves them.</summary>
    public AlarmNeed ForPostponed(TimeSpan due) => AlarmNeed.Within(Durations.Max(due, Period));
}
