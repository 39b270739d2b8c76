using System.Runtime.InteropServices;
using System.Text.Json;

namespace Delphi.Model.Payloads;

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

    /// <summary>A list whose items keep their marks, so that a remote worker can send them in a request that earlier releases take too.</summary>
    public static JsonElement ListOf(IEnumerable<string> items) => PayloadSerializer.Parse($"[{string.Join(',', items)}]");

    /// <summary>Writes the items that were read from such a list, each with the mark that it has there.</summary>
    public static string[] Keep(JsonElement list, JsonElement[] items, Converter<JsonElement, string> write)
    {
        var written = Array.ConvertAll(items, write);
        foreach (var (index, item) in list.ValueKind == JsonValueKind.Array ? list.EnumerateArray().Index() : [])
        {
            var all = JsonMarshal.GetRawUtf8Value(list);
            var one = JsonMarshal.GetRawUtf8Value(item);
            written[index] = all.Overlaps(one, out var start) && all[start + one.Length] == Mark ? Add(written[index]) : written[index];
        }

        return written;
    }
}
