using System.Globalization;
using System.Net;
using System.Numerics;
using System.Reflection;
using System.Text;
using System.Text.Json;
using System.Text.Json.Serialization.Metadata;
using Delphi.Model.Payloads.Converters;

namespace Delphi.Model.Payloads;

/// <summary>Says what a type or a member is to somebody who sees only its JSON.</summary>
internal static class JsonTerms
{
    private static readonly Dictionary<Type, string> Forms = new()
    {
        [typeof(bool)] = "true or false",
        [typeof(string)] = "a string",
        [typeof(StringBuilder)] = "a string",
        [typeof(char)] = "a string of one character",
        [typeof(Half)] = "a number",
        [typeof(float)] = "a number",
        [typeof(double)] = "a number",
        [typeof(decimal)] = "a number with at most 28 digits before its point",
        [typeof(BigInteger)] = "a whole number",
        [typeof(Guid)] = "a UUID",
        [typeof(DateTimeOffset)] = "a time such as 2027-01-31T09:00:00Z",
        [typeof(DateTime)] = "a time such as 2027-01-31T09:00:00Z",
        [typeof(DateOnly)] = "a date such as 2027-01-31",
        [typeof(TimeOnly)] = "a time of day such as 09:00:00",
        [typeof(TimeSpan)] = "a duration such as 01:30:00, or 2.01:30:00 with days",
        [typeof(byte[])] = "a string in Base64",
        [typeof(Memory<byte>)] = "a string in Base64",
        [typeof(ReadOnlyMemory<byte>)] = "a string in Base64",
        [typeof(Uri)] = "a URL",
        [typeof(Version)] = "a version such as 1.2.3",
        [typeof(IPAddress)] = "an IP address",
        [typeof(IPEndPoint)] = "an IP address and a port",
        [typeof(IPNetwork)] = "a network such as 10.0.0.0/8",
        [typeof(CultureInfo)] = "a language tag such as en-GB",
    };

    /// <summary>What a value must be, such as "a UUID". Null if only a converter of the user's knows.</summary>
    public static string? FormOf(JsonTypeInfo info) => info switch
    {
        { Type.IsEnum: true } => $"one of {ChoicesOf(info)}",
        _ when info.Converter.GetType() is var converter && !converter.IsPlatform() && converter.Assembly != typeof(JsonTerms).Assembly => null,
        _ when WholeNumbers.Covers(info.Type) => $"a whole number from {Bound(info.Type, "MinValue")} to {Bound(info.Type, "MaxValue")}",
        { Kind: JsonTypeInfoKind.Enumerable } => "an array",
        { Kind: JsonTypeInfoKind.Object or JsonTypeInfoKind.Dictionary } => "an object",
        _ => Forms.GetValueOrDefault(info.Type),
    };

    public static string ChoicesOf(JsonTypeInfo choices) => string.Join(
        ", ", Enum.GetValues(choices.Type).Cast<object>().Distinct().Select(each => JsonSerializer.SerializeToElement(each, choices)));

    /// <summary>The field of the member that has the given name in C#, or null.</summary>
    public static JsonPropertyInfo? FieldOf(JsonTypeInfo owner, string member) =>
        owner.Properties.FirstOrDefault(property => (property.AttributeProvider as MemberInfo)?.Name == member);

    /// <summary>Translates the path of an error in writing, which the serializer makes of members' names.</summary>
    public static string PathOf(string members, JsonTypeInfo root)
    {
        var (path, owner) = ("$", (JsonTypeInfo?)root);
        foreach (var member in members.Split('.').Skip(1))
        {
            for (HashSet<Type> seen = []; owner?.ElementType is { } item && seen.Add(item);)
            {
                owner = root.Options.GetTypeInfo(item);
            }

            var field = owner is null ? null : FieldOf(owner, member);
            path += SentValue.Segment(field?.Name ?? root.Options.PropertyNamingPolicy?.ConvertName(member) ?? member);
            owner = field is null ? null : root.Options.GetTypeInfo(field.PropertyType);
        }

        return path;
    }

    private static string? Bound(Type number, string name) =>
        Convert.ToString(number.GetField(name)?.GetValue(null) ?? number.GetProperty(name)!.GetValue(null), CultureInfo.InvariantCulture);
}
