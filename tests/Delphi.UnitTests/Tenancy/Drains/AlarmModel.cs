namespace Delphi.UnitTests.Tenancy.Drains;

/// <summary>A rule of the alarms' protocol to leave out.</summary>
public enum AlarmFlaw
{
    None,
    AlarmAfterCommit,
    RecordBeforeSending,
    TrustsAlarmThatIsOver,
    TrustsAlarmThatIsLate,
    LastLookTooEarly,
    MessageDeletedBeforeNextIsSet,
    NoNextWhileDue,
}

/// <summary>
/// Alarms on top of the wake index, with no hint and no timer: a writer, a drain and three alarms, whose processes may die at any step.
/// <see cref="WakeModel"/> shows that a report never passes over a commit, so here it is one step, which a writer at work keeps out.
/// </summary>
internal sealed class AlarmModel(AlarmFlaw flaw)
{
    // When work is due, and so by when an alarm must ring: within a period, or a lead before the later time.
    private enum Due
    {
        Never,
        Later,
        Now,
    }

    private enum Setting
    {
        No,
        Checking,
        Sending,
        Done,
    }

    /// <summary>Stops at the first state in which there is work that no alarm will look for in time.</summary>
    /// <returns>The shortest way to that state, if there is one; how many states were seen; and whether the last alarm ever went.</returns>
    public (string? Stranding, int States, bool FallsSilent) Explore() => StateSpace.Explore(
        default(State),
        s => Steps(s).Select(step => (step.Name, Canonical(step.Next))),
        s => s.Work > s.Alarms.Max(alarm => alarm.Covers),
        (s, next) => s.Alarms.Any(alarm => alarm.HasMessage) && !next.Alarms.Any(alarm => alarm.HasMessage));

    private static Due Nearer(Due due) => due == Due.Later ? Due.Now : due;

    private static State LaterComes(State s)
    {
        s = s with { Index = Nearer(s.Index), HasWorkNow = s.Work != Due.Never, HasWorkLater = false, Drain = s.Drain.Nearer() };
        return Enumerable.Range(0, 3).Aggregate(
            s, (all, n) => all.With(n, s.Alarms[n] with { RingsBy = Nearer(s.Alarms[n].RingsBy), Next = s.Alarms[n].Next.Nearer() }));
    }

    // States that differ only in the alarms' order, or in what nobody will read again, count as one.
    private State Canonical(State s)
    {
        var alarms = Array.ConvertAll(s.Alarms, alarm => alarm with
        {
            IsRecorded = alarm.IsRecorded && (!alarm.IsOver || flaw == AlarmFlaw.TrustsAlarmThatIsOver),
            Next = alarm.Next.At == Setting.Done ? new(Setting.Done, Due.Never) : alarm.Next,
        });
        Array.Sort(Array.ConvertAll(alarms, alarm => alarm.Rank), alarms);
        return s with { A1 = alarms[0], A2 = alarms[1], A3 = alarms[2], Drain = s.Drain.At == Setting.Done ? default : s.Drain };
    }

    private IEnumerable<(string Name, State Next)> Steps(State s) =>
    [
        .. WriterSteps(s).Select(step => ($"the writer {step.Name}", step.Next)),
        .. DrainSteps(s).Select(step => ($"the drain {step.Name}", step.Next)),
        .. Enumerable.Range(0, 3).SelectMany(n => AlarmSteps(s, n).Select(step => ("an alarm " + step.Name, step.Next))),
        ("work due now is finished", s with { HasWorkNow = false }),
        ("work due later is finished", s with { HasWorkLater = false }),
        ("the later time comes", LaterComes(s)),
    ];

    private IEnumerable<(string Name, State Next)> WriterSteps(State s)
    {
        yield return ("dies", s with { Writer = default, HasMarkedEpoch = false });
        if (s.Writer.At == Setting.No)
        {
            var skipsAlarm = s.HasMarkedEpoch || flaw == AlarmFlaw.AlarmAfterCommit;
            yield return ("marks, unless it has", s with { Index = Due.Now, Writer = new(skipsAlarm ? Setting.Done : Setting.Checking, Due.Now) });
        }
        else if (s.Writer.At == Setting.Done)
        {
            yield return ("commits work due now", s with { Writer = default, HasMarkedEpoch = true, HasWorkNow = true });
            yield return ("commits work due later", s with { Writer = default, HasMarkedEpoch = true, HasWorkLater = true });
        }

        foreach (var (name, next, writer) in SetterSteps(s, s.Writer))
        {
            yield return (name, next with { Writer = writer });
        }
    }

    private IEnumerable<(string Name, State Next)> DrainSteps(State s)
    {
        yield return ("dies or leaves", s with { Drain = default });
        if (s.Writer.At == Setting.No && s.Drain.At == Setting.No)
        {
            yield return ("reports", s with { Index = s.Work, HasMarkedEpoch = false, Drain = new(Setting.Checking, s.Work) });
        }

        foreach (var (name, next, drain) in SetterSteps(s, s.Drain))
        {
            yield return (name, next with { Drain = drain });
        }
    }

    private IEnumerable<(string Name, State Next)> AlarmSteps(State s, int n)
    {
        var alarm = s.Alarms[n];
        if (!alarm.HasMessage)
        {
            yield return ("is forgotten", s.With(n, default));
            yield break;
        }

        // Its sender may die first, so it need never be.
        yield return ("is recorded", s.With(n, alarm with { IsRecorded = true }));
        yield return ("rings, and its time to stay runs out", s.With(n, alarm with { RingsBy = Due.Now, IsOver = true }));
        yield return ("dies, and the queue gives it again", s.With(n, alarm with { Next = default }));
        if (alarm.Next.At == Setting.No && (alarm.IsOver || flaw == AlarmFlaw.LastLookTooEarly))
        {
            var need = flaw == AlarmFlaw.NoNextWhileDue && s.Index == Due.Now ? Due.Never : s.Index;
            yield return ("takes its last look", s.With(n, alarm with { Next = new(Setting.Checking, need) }));
        }

        if (alarm.Next.At == Setting.Done || (alarm.Next.At != Setting.No && flaw == AlarmFlaw.MessageDeletedBeforeNextIsSet))
        {
            yield return ("is deleted", s.With(n, default));
        }

        foreach (var (name, next, setter) in SetterSteps(s, alarm.Next))
        {
            yield return (name, next.With(n, alarm with { Next = setter }));
        }
    }

    private IEnumerable<(string Name, State Next, Setter Setter)> SetterSteps(State s, Setter setter)
    {
        if (setter.At == Setting.Checking)
        {
            var isMet = setter.Need == Due.Never || s.Alarms.Any(alarm => alarm.IsRecorded
                && (!alarm.IsOver || flaw == AlarmFlaw.TrustsAlarmThatIsOver)
                && (alarm.RingsBy >= setter.Need || flaw == AlarmFlaw.TrustsAlarmThatIsLate));
            yield return (isMet ? "finds that it need set none" : "finds no alarm", s, setter with { At = isMet ? Setting.Done : Setting.Sending });
        }
        else if (setter.At == Setting.Sending && Array.IndexOf(s.Alarms, default) is >= 0 and var free)
        {
            yield return ("sends an alarm", s.With(free, new(setter.Need, HasMessage: true)), setter with { At = Setting.Done });
            if (flaw == AlarmFlaw.RecordBeforeSending)
            {
                yield return ("records an alarm", s.With(free, new(setter.Need, HasMessage: false, IsRecorded: true)), setter);
            }
        }
    }

    private readonly record struct Setter(Setting At, Due Need)
    {
        public Setter Nearer() => this with { Need = AlarmModel.Nearer(Need) };
    }

    private readonly record struct Alarm(Due RingsBy, bool HasMessage, bool IsRecorded = false, bool IsOver = false, Setter Next = default)
    {
        public (Due, bool, bool, bool, Setting, Due) Rank => (RingsBy, HasMessage, IsRecorded, IsOver, Next.At, Next.Need);

        /// <summary>The earliest work for which it will yet look, or set another alarm, in time.</summary>
        public Due Covers => !HasMessage || Next.At == Setting.Done ? Due.Never : Next.At == Setting.No ? RingsBy : Next.Need;
    }

    private readonly record struct State(
        Due Index, bool HasWorkNow, bool HasWorkLater, Setter Writer, bool HasMarkedEpoch, Setter Drain, Alarm A1, Alarm A2, Alarm A3)
    {
        public Due Work => HasWorkNow ? Due.Now : HasWorkLater ? Due.Later : Due.Never;

        public Alarm[] Alarms => [A1, A2, A3];

        public State With(int n, Alarm alarm) =>
            n switch { 0 => this with { A1 = alarm }, 1 => this with { A2 = alarm }, _ => this with { A3 = alarm } };
    }
}
