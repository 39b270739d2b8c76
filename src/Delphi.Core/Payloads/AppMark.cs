namespace Delphi;

/// <summary>
/// Tells JSON that the app wrote from a typed value from JSON that came from outside, where one place can hold either: a run's input, a
/// signal, an answer, an event, a stream item or an action's result. The mark is a tab after the JSON. Readers never see it, earlier
/// releases skip it, and no sender can forge it, since what comes from outside is stored without the space around it.
/// </summary>
internal static class AppMark
{
    private const char Mark = '\t';

    public static string Add(string json) => IsOn(json) ? json : json + Mark;

    public static bool IsOn(ReadOnlySpan<char> json) => json is [.., Mark];

    public static string Remove(string json) => json.TrimEnd(Mark);
}
