namespace Delphi.AspNetCore.Dashboard.Run;

/// <summary>One attempt or wait. It has no end while it goes on.</summary>
internal sealed class TimelineBar(HistoryEntry first, string tone)
{
    public HistoryEntry First => first;

    public HistoryEntry? Last { get; set; }

    public string Tone { get; set; } = tone;
}

/// <summary>Pairs the entries of a history that begin attempts and waits with those that end them.</summary>
internal static class Timeline
{
    public static List<TimelineBar> Of(IEnumerable<HistoryEntry> history)
    {
        List<TimelineBar> all = [];
        Dictionary<(string Step, int? Item), TimelineBar> open = [];
        foreach (var entry in history.Where(entry => entry.Step is not null && entry.Type is not ("usage_reported" or "step_answered")))
        {
            // A fan-out's items get no entries of their own when their step is cancelled.
            var key = (entry.Step!, entry.Item);
            foreach (var ended in entry.Type == "step_cancelled" ? open.Keys.Where(other => other.Step == entry.Step).ToArray() : [key])
            {
                if (open.Remove(ended, out var bar))
                {
                    (bar.Last, bar.Tone) = (entry, ToneAfter(bar.Tone, entry.Type));
                }
            }

            var tone = entry.Type switch
            {
                "step_started" or "step_resumed" => "busy",
                "rollback_started" => "warn",
                "step_sleeping" or "step_waiting" or "child_started" => "wait",
                _ => null,
            };
            if (tone is not null)
            {
                all.Add(open[key] = new(entry, tone));
            }
        }

        return all;
    }

    private static string ToneAfter(string tone, string ending) => (tone, ending) switch
    {
        (_, "step_failed" or "step_retrying" or "child_retrying" or "rollback_failed" or "rollback_retrying") => "bad",
        ("busy", "step_cancelled" or "step_released" or "step_deferred") => "idle",
        ("busy", _) => "good",
        _ => tone,
    };
}
