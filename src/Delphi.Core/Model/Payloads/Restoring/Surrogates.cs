using System.Collections;
using System.Collections.Concurrent;
using System.Collections.Frozen;
using System.Collections.Immutable;
using System.Collections.ObjectModel;
using System.Diagnostics.CodeAnalysis;
using System.Drawing;
using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>
/// Reads the platform's types that the serializer writes whole but cannot read, or reads wrongly. Each is read as a simpler type with the
/// same JSON, and made from that.
/// </summary>
internal sealed class Surrogates : JsonConverterFactory
{
    private static readonly Dictionary<Type, MethodInfo> Makers = typeof(Make).GetMethods(BindingFlags.Public | BindingFlags.Static)
        .ToDictionary(maker => maker.ReturnType.Definition());

    /// <summary>The type that <paramref name="type"/> is read as, or null if it is read as itself.</summary>
    public static Type? Of(Type type) => MakerOf(type)?.GetParameters()[0].ParameterType;

    public override bool CanConvert(Type typeToConvert) => Makers.ContainsKey(typeToConvert.Definition());

    public override JsonConverter CreateConverter(Type typeToConvert, JsonSerializerOptions options) =>
        (JsonConverter)Activator.CreateInstance(typeof(Converter<,>).MakeGenericType(Of(typeToConvert)!, typeToConvert), MakerOf(typeToConvert))!;

    private static MethodInfo? MakerOf(Type type) => Makers.GetValueOrDefault(type.Definition()) is { } maker
        ? type.IsGenericType ? maker.MakeGenericMethod(type.GenericTypeArguments) : maker
        : null;

    private sealed class Converter<TSurrogate, T>(MethodInfo maker) : JsonConverter<T>
    {
        private readonly Func<TSurrogate, T> _make = maker.CreateDelegate<Func<TSurrogate, T>>();

        public override T Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            _make((TSurrogate)(NestedJson.Read(ref reader, typeof(TSurrogate), options) ?? throw new JsonException()));

        public override void Write(Utf8JsonWriter writer, T value, JsonSerializerOptions options) =>
            throw new NotSupportedException("Surrogates are only for reading.");
    }

    [SuppressMessage("Performance", "CA1859", Justification = "A maker is found by its return type.")]
    private static class Make
    {
        public static IReadOnlySet<T> SetView<T>(HashSet<T> items) => items;

        public static ReadOnlySet<T> ReadOnlySet<T>(HashSet<T> items) => new(items);

        public static ReadOnlyCollection<T> ReadOnlyList<T>(List<T> items) => new(items);

        public static ReadOnlyObservableCollection<T> ReadOnlyObservable<T>(ObservableCollection<T> items) => new(items);

        public static ReadOnlyDictionary<TKey, TValue> ReadOnlyDictionary<TKey, TValue>(Dictionary<TKey, TValue> entries)
            where TKey : notnull => new(entries);

        public static FrozenSet<T> FrozenSet<T>(List<T> items) => items.ToFrozenSet();

        public static FrozenDictionary<TKey, TValue> FrozenDictionary<TKey, TValue>(Dictionary<TKey, TValue> entries)
            where TKey : notnull => entries.ToFrozenDictionary();

        public static ArraySegment<T> Segment<T>(List<T> items) => new([.. items]);

        // These three are written from the top down.
        public static ImmutableStack<T> Stack<T>(List<T> items) => ImmutableStack.CreateRange(Enumerable.Reverse(items));

        public static IImmutableStack<T> AnyStack<T>(List<T> items) => Stack(items);

        public static ConcurrentBag<T> Bag<T>(List<T> items) => [.. Enumerable.Reverse(items)];

        public static PriorityQueue<TItem, TPriority> Heap<TItem, TPriority>(HeapParts<TItem, TPriority> parts) => new(parts.UnorderedItems);

        public static BitArray Bits(bool[] bits) => new(bits);

        public static Index Index(IndexParts parts) => new(parts.Value, parts.IsFromEnd);

        public static Rune Rune(RuneParts parts) => new(parts.Value);

        public static Color Colour(ColourParts parts) =>
            parts.IsEmpty ? default : parts.IsNamedColor ? Color.FromName(parts.Name) : Color.FromArgb(parts.A, parts.R, parts.G, parts.B);

        public static TimeZoneInfo Zone(ZoneParts parts) =>
            TimeZoneInfo.TryFindSystemTimeZoneById(parts.Id, out var zone) ? zone : throw new JsonException("This machine has no such time zone.");
    }

    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
    private sealed record HeapParts<TItem, TPriority>(List<(TItem, TPriority)> UnorderedItems);

    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
    private sealed record IndexParts(int Value = 0, bool IsFromEnd = false);

    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
    private sealed record RuneParts(int Value = 0);

    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
    private sealed record ColourParts(
        byte A = 0, byte R = 0, byte G = 0, byte B = 0, string Name = "", bool IsNamedColor = false, bool IsEmpty = false);

    [JsonUnmappedMemberHandling(JsonUnmappedMemberHandling.Skip)]
    private sealed record ZoneParts(string Id);
}
