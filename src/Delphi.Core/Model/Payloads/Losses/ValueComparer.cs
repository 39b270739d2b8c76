using System.Collections;
using System.Collections.Concurrent;
using System.Globalization;
using System.Reflection;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads.Losses;

/// <summary>Compares a value with what reading its JSON gave, field by field, and says how they differ.</summary>
/// <param name="layouts">How types are stored.</param>
/// <param name="sequences">The items that the value's lazy sequences gave.</param>
internal sealed class ValueComparer(TypeLayouts layouts, Dictionary<object, IEnumerable>? sequences)
{
    private static readonly ConcurrentDictionary<Type, FieldInfo[]> OwnFields = new();

    private readonly List<string> _losses = [];
    private readonly Dictionary<object, object> _open = new(ReferenceEqualityComparer.Instance);

    /// <summary>The fields that a collection has beside those of the platform's type that it derives from.</summary>
    public static FieldInfo[] OwnFieldsOf(Type collection) => OwnFields.GetOrAdd(collection, static type => Array.FindAll(
        Backing.FieldsOf(type),
        field => !field.DeclaringType!.IsPlatform() && !field.IsDefined(typeof(JsonIgnoreAttribute))
            && !field.FieldType.IsAssignableTo(typeof(Delegate))
            && field.DeclaringType!.GetProperty(Backing.NameOf(field))?.IsDefined(typeof(JsonIgnoreAttribute)) != true));

    public List<string> Compare(object? sent, object? arrived, Type type)
    {
        Compare(sent, arrived, type, place: null);
        return [.. _losses.Distinct()];
    }

    private static bool ArePlainlySame(object? sent, object? arrived, Type declared) => (sent, arrived) switch
    {
        (null, _) or (_, null) => false,
        (byte[] one, byte[] other) => one.AsSpan().SequenceEqual(other),
        (JsonElement, JsonElement) => true,
        _ => sent is string || sent.GetType().IsPrimitive ? sent.Equals(arrived) : TypeLayouts.IsJson(declared),
    };

    // What JSON carries by itself is equal by its own measure. A culture's Equals overlooks formats that have been changed.
    private static bool AreSameScalar(object sent, object arrived) => (sent, arrived) switch
    {
        (StringBuilder one, StringBuilder other) => one.Equals(other),
        (CultureInfo one, CultureInfo other) => Sample(one) == Sample(other),
        (Delegate one, Delegate other) => one.Method == other.Method,
        (DateTime { Kind: DateTimeKind.Local } one, DateTime other) => one.ToUniversalTime() == other.ToUniversalTime(),
        _ => sent.Equals(arrived),
    };

    private static string Sample(CultureInfo culture) =>
        string.Create(culture, $"{culture.Name} {-1234.5:C} {-1234.5:N} {DateTime.UnixEpoch:F} {DateTime.UnixEpoch:g}");

    private static IEnumerable? ItemsOf(object value) => value switch
    {
        string => null,
        IEnumerable items => items,
        _ when value.GetType().Definition() is var type && (type == typeof(Memory<>) || type == typeof(ReadOnlyMemory<>)) =>
            (IEnumerable)value.GetType().GetMethod(nameof(Memory<>.ToArray))!.Invoke(value, null)!,
        _ when value.GetType().Definition() == typeof(PriorityQueue<,>) =>
            (IEnumerable)value.GetType().GetProperty(nameof(PriorityQueue<,>.UnorderedItems))!.GetValue(value)!,
        _ => null,
    };

    private static bool HasNoOrder(object collection) =>
        Collections.IsKeyed(collection.GetType()) || collection.GetType().Definition() == typeof(ConcurrentBag<>);

    private void Compare(object? sent, object? arrived, Type declared, string? place)
    {
        if (ReferenceEquals(sent, arrived) || ArePlainlySame(sent, arrived, declared) || IsUsersChoice(declared))
        {
            return;
        }

        declared = declared.WithoutNullable();
        if (sent is null || arrived is null)
        {
            _losses.Add(Loss.Changed(place, declared));
        }
        else if (sent.GetType() != arrived.GetType() && !MayChangeType(declared))
        {
            _losses.Add(Loss.OtherType(place, declared, sent.GetType(), arrived.GetType()));
        }
        else if (RuntimeHelpers.TryEnsureSufficientExecutionStack() && _open.TryAdd(sent, arrived))
        {
            CompareContents(sent, arrived, declared, place);
            _open.Remove(sent);
        }
    }

    private void CompareContents(object sent, object arrived, Type declared, string? place)
    {
        var info = InfoOf(declared.IsInterface || declared == typeof(object) || !MayChangeType(declared) ? arrived.GetType() : declared);
        if (IsUsersChoice(arrived.GetType()))
        {
            return;
        }

        if (ItemsOf(sent) is { } items && ItemsOf(arrived) is { } arrivedItems)
        {
            CompareCollections(sent, arrived, declared, place);
            if (sequences?.GetValueOrDefault(sent) is var kept && (kept is not null || !Collections.IsLazy(items)))
            {
                var item = sent.GetType().IsArray && declared.IsArray ? declared.GetElementType() : Collections.ItemOf(declared);
                CompareItems(kept ?? items, arrivedItems, item ?? Collections.ItemOf(arrivedItems.GetType()) ?? typeof(object), declared, place);
            }
            else if (declared == typeof(IEnumerable) && arrivedItems.Cast<object?>().Any())
            {
                _losses.Add(Loss.AsJson(Loss.ItemPlace(place, declared), "item"));
            }
        }
        else if (info is { Kind: JsonTypeInfoKind.Object } && layouts.MembersOf(info.Type) is { } layout)
        {
            CompareFields(sent, arrived, layout, place);
        }
        else if (sent.GetType() != typeof(object) && !AreSameScalar(sent, arrived))
        {
            var isCut = sent is string or char or StringBuilder && $"{sent}".Any(char.IsSurrogate) && $"{arrived}".Contains('\uFFFD');
            _losses.Add(isCut ? Loss.HalfSurrogate(place) : Loss.Changed(place, declared));
        }
    }

    private void CompareFields(object sent, object arrived, ObjectLayout layout, string? place)
    {
        foreach (var field in layout.Fields)
        {
            var (member, before) = (layout.MemberFor(field), _losses.Count);
            var isWorkedOutAgain = member is { Backing.Kind: BackingKind.Lazy, IsRead: false } && !layouts.Restores(member);
            if (member?.Json.CustomConverter is not null || isWorkedOutAgain)
            {
                continue;
            }

            // A pair or a tuple has no names worth giving.
            var inner = layout.Type.IsPlatform() ? place : Loss.Place(layout.Type, member?.Name ?? Backing.NameOf(field));
            Compare(field.GetValue(sent), field.GetValue(arrived), field.FieldType, inner);
            if (_losses.Count > before && layout.Unstored.Contains(field))
            {
                _losses.RemoveRange(before, _losses.Count - before);
                _losses.Add(field.DeclaringType!.IsPlatform() ? Loss.PlatformState(place, layout.Type) : Loss.NotStored(layout.Type, field));
            }
            else if (_losses.Count > before && member is not null && layouts.ObstacleOf(member.Type) is { } obstacle)
            {
                _losses.RemoveRange(before, _losses.Count - before);
                _losses.Add(Loss.Unreadable(inner, member.Type.WithoutNullable(), obstacle));
            }
        }
    }

    // All but the items.
    private void CompareCollections(object sent, object arrived, Type declared, string? place)
    {
        if ((!declared.IsInterface || Collections.IsKeyed(declared)) && Collections.ComparerOf(sent) is var comparer
            && Collections.ComparerOf(arrived) is var other && !Equals(comparer, other) && !Matches(comparer, other, typeof(object)))
        {
            _losses.Add(Loss.Comparer(place, declared));
        }

        if (declared.IsArray && sent is Array one && arrived is Array another && Enumerable.Range(0, one.Rank)
            .Any(rank => one.GetLength(rank) != another.GetLength(rank) || one.GetLowerBound(rank) != another.GetLowerBound(rank)))
        {
            _losses.Add(Loss.Changed(place, declared));
        }

        // Of a collection's own fields, one that holds its items is compared through them.
        foreach (var field in sent.GetType() == arrived.GetType() && !sent.GetType().IsPlatform() ? OwnFieldsOf(sent.GetType()) : [])
        {
            var holdsItems = Collections.ItemOf(field.FieldType) is { } item && item == Collections.ItemOf(sent.GetType());
            var (before, after) = (field.GetValue(sent), field.GetValue(arrived));
            if (holdsItems ? before is not null && after is not null && !Equals(Collections.ComparerOf(before), Collections.ComparerOf(after))
                : !Matches(before, after, field.FieldType))
            {
                _losses.Add(Loss.BesideItems(sent.GetType(), field));
            }
        }
    }

    private void CompareItems(IEnumerable sent, IEnumerable arrived, Type item, Type declared, string? place)
    {
        var (ours, theirs, inner) = (sent.Cast<object?>().ToList(), arrived.Cast<object?>().ToList(), Loss.ItemPlace(place, declared));
        if (ours.Count != theirs.Count)
        {
            _losses.Add(Loss.Changed(place, declared));
            return;
        }

        var byKey = HasNoOrder(arrived) ? theirs.ToLookup(KeyOf) : null;
        foreach (var (one, other) in ours.Zip(theirs))
        {
            if (byKey is null)
            {
                Compare(one, other, item, inner);
            }
            else if (!Matches(one, other, item) && byKey[KeyOf(one)].ToList() is var alike
                && !(alike is [] ? theirs : alike).Exists(each => Matches(one, each, item)))
            {
                var before = _losses.Count;
                Compare(one, alike is [var first, ..] ? first : other, item, inner);

                // Looking through all the others for each further item would take too long.
                if (alike is [] && _losses.Count > before)
                {
                    return;
                }
            }
        }

        static object? KeyOf(object? entry) => entry is DictionaryEntry pair ? pair.Key
            : entry?.GetType().Definition() == typeof(KeyValuePair<,>) ? entry.GetType().GetProperty(nameof(DictionaryEntry.Key))!.GetValue(entry)
            : entry;
    }

    private bool Matches(object? sent, object? arrived, Type declared)
    {
        var before = _losses.Count;
        Compare(sent, arrived, declared, place: null);
        var matches = _losses.Count == before;
        _losses.RemoveRange(before, _losses.Count - before);
        return matches;
    }

    // A collection that is declared by an interface promises only its items. Some of the platform's types have private subclasses.
    private bool MayChangeType(Type declared) => declared != typeof(object) && (declared.IsArray || (declared.IsPlatform()
        && InfoOf(declared) is { } info && (info.Kind == JsonTypeInfoKind.None || (declared.IsAbstract && info.Kind != JsonTypeInfoKind.Object))));

    private bool IsUsersChoice(Type type) => InfoOf(type) is not null && layouts.HasOwnConverter(type);

    // A field that is not stored may have a type that could not be.
    private JsonTypeInfo? InfoOf(Type type)
    {
        try
        {
            return type.IsPointer || type.IsFunctionPointer ? null : layouts.InfoOf(type);
        }
        catch (Exception error) when (error is InvalidOperationException or NotSupportedException or ArgumentException)
        {
            return null;
        }
    }
}
