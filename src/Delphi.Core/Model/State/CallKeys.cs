using System.Buffers;
using System.Globalization;

namespace Delphi.Model.State;

/// <summary>
/// A call's key is its scope, its name and how often that name has been used there: <c>ship[42]:label~2</c> is the second <c>label</c> for
/// the item 42 of <c>ship</c>. Journals and idempotency keys hold these, so the recipe must never change.
/// </summary>
internal static class CallKeys
{
    private static readonly SearchValues<char> Reserved = SearchValues.Create("/:[]~");

    /// <summary>The part that follows the scope.</summary>
    public static string Of(string name, int count) =>
        count == 1 ? Escape(name) : string.Create(CultureInfo.InvariantCulture, $"{Escape(name)}~{count}");

    public static string ScopeOf(string key) => $"{key}:";

    /// <summary>The scope of a fan-out's item, or of a loop's pass.</summary>
    public static string ScopeOf(string key, string item) => $"{key}[{Escape(item)}]:";

    /// <summary>Parts a key into its scope and the rest.</summary>
    public static (string Scope, string Local) Split(string key) => (key[..(key.LastIndexOf(':') + 1)], key[(key.LastIndexOf(':') + 1)..]);

    /// <summary>The name that the method gave.</summary>
    public static string NameOf(string key)
    {
        var name = key[(key.LastIndexOf(':') + 1)..];
        var mark = name.LastIndexOf('~');
        name = mark >= 0 && !name.AsSpan(mark + 1).ContainsAnyExceptInRange('0', '9') ? name[..mark] : name;
        return mark < 0 ? name : "/:[]~".Aggregate(name, (text, reserved) => text.Replace(Escape(reserved), $"{reserved}", StringComparison.Ordinal));
    }

    public static bool IsRepeat(string key) => Split(key).Local != Of(NameOf(key), count: 1);

    /// <summary>Whether the key belongs to a pass that its loop has left behind.</summary>
    /// <param name="key">The key.</param>
    /// <param name="passOf">Gives the pass that a loop is in, by the loop's key; 0 for anything else.</param>
    public static bool IsInEarlierPass(string key, Func<string, long> passOf)
    {
        for (var open = key.IndexOf('[', StringComparison.Ordinal); open >= 0; open = key.IndexOf('[', open + 1))
        {
            if (long.TryParse(key.AsSpan((open + 1)..key.IndexOf(']', open)), NumberStyles.None, CultureInfo.InvariantCulture, out var pass)
                && pass < passOf(key[..open]))
            {
                return true;
            }
        }

        return false;
    }

    private static string Escape(string text) =>
        text.AsSpan().ContainsAny(Reserved) ? string.Concat(text.Select(each => Reserved.Contains(each) ? Escape(each) : $"{each}")) : text;

    // Each has a letter among its two digits, so it is never taken for a count.
    private static string Escape(char reserved) => $"~{(int)reserved:X2}";
}
