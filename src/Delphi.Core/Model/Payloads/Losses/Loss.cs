using System.Reflection;
using Delphi.Model.Payloads.Restoring;

namespace Delphi.Model.Payloads.Losses;

/// <summary>Words what would not arrive as it was written. Only types and members are named, since a value may be a secret.</summary>
internal static class Loss
{
    public static string Place(Type owner, string member) => $"{owner.Display()}.{member}";

    public static string ItemPlace(string? place, Type collection) => $"{place ?? collection.Display()}[]";

    public static string NotStored(Type owner, FieldInfo field) =>
        $"{Place(owner, Backing.NameOf(field))} is not stored. Mark it [JsonInclude] to store and show it, or [JsonIgnore] if it may be lost.";

    public static string BesideItems(Type owner, FieldInfo field) =>
        $"{Place(owner, Backing.NameOf(field))} is not stored, since a collection is stored as its items alone. Let the type hold a collection " +
        "instead of being one.";

    public static string PlatformState(string? place, Type type) =>
        $"{Declares(place, type)}, whose state JSON does not hold. Store what you need of it instead, or add a converter.";

    public static string Unreadable(string? place, Type type, string obstacle) => $"{Declares(place, type)}, which cannot be read back: {obstacle}";

    public static string ReadingThrows(Type type, Exception error) =>
        $"Reading it back as {type.Display()} throws {error.GetType().Name}. Check that its constructors, setters and converters take what it holds.";

    public static string Unnamed(Type type, Type derived) =>
        $"{derived.Display()} would arrive as a plain {type.Display()}, since its [JsonDerivedType] has no name to be read by. Give it one.";

    public static string OtherType(string? place, Type declared, Type actual, Type arrived) =>
        declared == typeof(object) ? AsJson(place, actual.Display())
        : declared.IsPlatform() ? $"{Declares(place, declared)}, so its {actual.Display()} would arrive as {arrived.Display()}. Declare its own type."
        : $"{Declares(place, declared)}, so its {actual.Display()} would arrive as a plain {arrived.Display()}. " +
            $"Put [JsonDerivedType(typeof({actual.Display()}), \"name\")] on {declared.Display()}.";

    public static string AsJson(string? place, string what) =>
        $"{Declares(place, typeof(object))}, so its {what} would arrive as JsonElement. Declare a more exact type.";

    public static string Comparer(string? place, Type type) =>
        $"{Declares(place, type)}, and would arrive with another comparer, which JSON does not hold. Give the comparer in a property's initializer.";

    public static string HalfSurrogate(string? place) =>
        $"{place ?? "It"} holds half of a surrogate pair, which would arrive as U+FFFD. Do not cut text inside a character.";

    public static string Changed(string? place, Type type) =>
        $"{Declares(place, type)}, and would arrive with another value. Check that constructors and accessors keep what they are given.";

    private static string Declares(string? place, Type type) => $"{place ?? "It"} is declared as {type.Display()}";
}
