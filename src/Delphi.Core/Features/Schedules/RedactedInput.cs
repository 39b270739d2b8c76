using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Delphi.Model.Payloads;
using Delphi.Model.Payloads.Sensitive;

namespace Delphi.Features.Schedules;

/// <summary>Puts stored values back into an input that was read with its sensitive members redacted, and has been sent again.</summary>
/// <param name="redactions">What may have hidden parts of it.</param>
/// <param name="subject">What errors call it.</param>
internal sealed class RedactedInput(Redaction[] redactions, string subject)
{
    // Each is compared with all the others.
    private const int MaxEditedItems = 500;

    private const string NothingStored = $"It is '{Redaction.Mask}', and no value is stored that could be kept. Send the value itself.";
    private const string Ambiguous =
        $"It is '{Redaction.Mask}', and its list has changed so that it is not clear which stored item it is in. Send the value itself.";

    private readonly List<(string Path, string Problem)> _problems = [];

    /// <summary>A quick look, which errs towards true. The brackets are left out, since some writers escape them.</summary>
    public static bool MayBeRedacted(string json) => json.Contains(Redaction.Mask[1..^1], StringComparison.Ordinal);

    /// <exception cref="DelphiValidationException">Something is redacted that has no stored value.</exception>
    public string Restore(string sent, string? stored)
    {
        var root = PayloadSerializer.Parse(sent);

        // A host that lacks the workflow hides the whole input.
        var restored = Restore(root, stored is null ? null : PayloadSerializer.Parse(stored), new("$", IsSensitive: IsMask(root), NothingStored));
        return _problems.Count == 0 ? restored ?? sent : throw new DelphiValidationException(subject, _problems);
    }

    private static bool IsMask(JsonElement value) => value.ValueKind == JsonValueKind.String && value.ValueEquals(Redaction.Mask);

    // Still escaped, since half of a surrogate pair cannot be read as a string.
    private static string RawName(JsonProperty member) => Encoding.UTF8.GetString(JsonMarshal.GetRawUtf8PropertyName(member));

    private static string NameOf(JsonProperty member)
    {
        try
        {
            return member.Name;
        }
        catch (InvalidOperationException)
        {
            return RawName(member);
        }
    }

    private static Dictionary<string, JsonElement> MembersOf(JsonElement? value, StringComparer comparer)
    {
        var members = new Dictionary<string, JsonElement>(comparer);
        foreach (var member in value is { ValueKind: JsonValueKind.Object } found ? [.. found.EnumerateObject()] : Array.Empty<JsonProperty>())
        {
            members[NameOf(member)] = member.Value;
        }

        return members;
    }

    private static int Likeness(HashSet<string> first, HashSet<string> second) => first.Count(second.Contains);

    /// <summary>Null where nothing had to be put back.</summary>
    private string? Restore(JsonElement sent, JsonElement? stored, Place place)
    {
        if (place.IsSensitive && IsMask(sent))
        {
            if (stored is null)
            {
                _problems.Add((place.Path, place.IfMissing));
            }

            return stored?.GetRawText();
        }

        return !MayBeRedacted(sent.GetRawText()) ? null
            : sent.ValueKind == JsonValueKind.Object ? RestoreMembers(sent, stored, place)
            : sent.ValueKind == JsonValueKind.Array ? RestoreItems(sent, stored, place)
            : null;
    }

    private string? RestoreMembers(JsonElement sent, JsonElement? stored, Place place)
    {
        var (exact, anyCase) = (MembersOf(stored, StringComparer.Ordinal), MembersOf(stored, StringComparer.OrdinalIgnoreCase));
        var members = sent.EnumerateObject().Select(member =>
        {
            var name = NameOf(member);
            JsonElement? before = exact.TryGetValue(name, out var found) || anyCase.TryGetValue(name, out found) ? found : null;
            var within = place with { Path = $"{place.Path}.{name}", IsSensitive = place.IsSensitive || IsSensitive(member) };
            return (Sent: member, Restored: Restore(member.Value, before, within));
        }).ToList();
        return members.TrueForAll(member => member.Restored is null)
            ? null
            : $"{{{string.Join(',', members.Select(member => $"\"{RawName(member.Sent)}\":{member.Restored ?? member.Sent.Value.GetRawText()}"))}}}";
    }

    // A list inside a sensitive member was never shown, so its items cannot be told apart.
    private string? RestoreItems(JsonElement sent, JsonElement? stored, Place place)
    {
        JsonElement[] items = [.. sent.EnumerateArray()];
        JsonElement[] before = stored is { ValueKind: JsonValueKind.Array } list ? [.. list.EnumerateArray()] : [];
        var matches = place.IsSensitive ? new int?[items.Length] : Match(items, before);
        place = place with { IfMissing = before.Length == 0 ? place.IfMissing : Ambiguous };
        var restored = items
            .Select((item, i) => Restore(item, matches[i] is { } match ? before[match] : null, place with { Path = $"{place.Path}[{i}]" })).ToList();
        return restored.TrueForAll(item => item is null)
            ? null
            : $"[{string.Join(',', restored.Select((item, i) => item ?? items[i].GetRawText()))}]";
    }

    /// <summary>Finds each item's stored self by what was shown of it, so that no secret passes to another when the list is edited.</summary>
    private int?[] Match(JsonElement[] items, JsonElement[] stored)
    {
        var (now, then, matches) = (Array.ConvertAll(items, Shown), Array.ConvertAll(stored, Shown), new int?[items.Length]);
        var (nowAlike, thenAlike) = (Group(now), Group(then));
        foreach (var group in nowAlike)
        {
            // Items that look the same are taken in order, unless some have come or gone.
            int[] same = [.. thenAlike[group.Key]];
            var isClear = same.Length == group.Count() || same.Length == 1;
            foreach (var (index, match) in isClear ? group.Zip(same) : [])
            {
                matches[index] = match;
            }
        }

        int[] edited = [.. nowAlike.Where(group => !thenAlike.Contains(group.Key)).SelectMany(group => group)];
        int[] missing = [.. thenAlike.Where(group => !nowAlike.Contains(group.Key)).SelectMany(group => group)];
        foreach (var index in Math.Max(edited.Length, missing.Length) > MaxEditedItems || missing.Length == 0 ? [] : edited)
        {
            var most = missing.Max(each => Likeness(now[index], then[each]));
            var likest = Array.FindAll(missing, each => Likeness(now[index], then[each]) == most);

            // One that has been both edited and moved must still be more like its stored self than not.
            matches[index] = items.Length == stored.Length && likest.Contains(index) ? index
                : likest is [var only] && most * 2 > now[index].Count ? only
                : null;
        }

        // A stored item that several resemble goes to none of them.
        var contested = matches.OfType<int>().CountBy(match => match).Where(count => count.Value > 1).Select(count => (int?)count.Key).ToHashSet();
        return Array.ConvertAll(matches, match => contested.Contains(match) ? null : match);

        static ILookup<string, int> Group(HashSet<string>[] shown) =>
            Enumerable.Range(0, shown.Length).ToLookup(index => string.Join('\n', shown[index].Order(StringComparer.Ordinal)));
    }

    /// <summary>The values that a reader sees of an item, each with its path.</summary>
    private HashSet<string> Shown(JsonElement item) => [.. Shown(item, "")];

    private IEnumerable<string> Shown(JsonElement value, string path) => value.ValueKind switch
    {
        JsonValueKind.Object => value.EnumerateObject().Where(member => !IsSensitive(member))
            .SelectMany(member => Shown(member.Value, $"{path}.{NameOf(member).ToUpperInvariant()}")),
        JsonValueKind.Array => value.EnumerateArray().SelectMany((item, index) => Shown(item, $"{path}[{index}]")),
        _ => [$"{path}={value.GetRawText()}"],
    };

    private bool IsSensitive(JsonProperty member)
    {
        var probe = $"{{\"{RawName(member)}\":0}}";
        return Array.Exists(redactions, redaction => redaction.Json(probe) != probe);
    }

    private readonly record struct Place(string Path, bool IsSensitive, string IfMissing);
}
