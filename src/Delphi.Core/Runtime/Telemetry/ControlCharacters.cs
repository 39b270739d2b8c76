using System.Buffers;
using System.Globalization;
using System.Text;

namespace Delphi.Runtime.Telemetry;

/// <summary>Spells out the characters with which a text could command a terminal, overwrite a line or reorder it.</summary>
internal static class ControlCharacters
{
    private static readonly char[] All =
    [
        .. Enumerable.Range(0, 0xA0).Select(code => (char)code).Where(character => char.IsControl(character) && character != '\t'),
        .. "\u2028\u2029\u202A\u202B\u202C\u202D\u202E\u2066\u2067\u2068\u2069",
    ];

    private static readonly SearchValues<char> Sought = SearchValues.Create(All);

    public static bool AreIn(string? text) => text.AsSpan().ContainsAny(Sought);

    /// <summary>Makes one line of a text.</summary>
    public static string Escape(string text) => !AreIn(text) ? text : text.Aggregate(new StringBuilder(), Append).ToString();

    /// <summary>Keeps the line breaks, which an exception's stack trace needs.</summary>
    public static string EscapeLines(string text) =>
        string.Join(Environment.NewLine, text.Split(Environment.NewLine).Select(line => string.Join('\n', line.Split('\n').Select(Escape))));

    private static StringBuilder Append(StringBuilder text, char character) => character switch
    {
        '\r' => text.Append(@"\r"),
        '\n' => text.Append(@"\n"),
        _ when Sought.Contains(character) => text.Append(CultureInfo.InvariantCulture, $@"\u{(int)character:X4}"),
        _ => text.Append(character),
    };
}
