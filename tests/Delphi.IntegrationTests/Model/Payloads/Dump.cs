using System.Collections;
using System.Globalization;
using System.Net;
using System.Numerics;
using System.Reflection;
using System.Text;
using System.Text.Json;

namespace Delphi.IntegrationTests.Model.Payloads;

/// <summary>Prints all of a value, private fields included and with no help from JSON, so that equal values print alike.</summary>
internal static class Dump
{
    private const BindingFlags Declared = BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic | BindingFlags.DeclaredOnly;

    public static string Of<T>(T value) => Of(value, typeof(T));

    public static string Of(object? value, Type declared) => value switch
    {
        null => "null",
        string or char or StringBuilder => $"'{string.Concat($"{value}".Select(c => char.IsAscii(c) ? $"{c}" : $"\\u{(int)c:X4}"))}'",
        DateTime or DateTimeOffset or TimeOnly => ((IFormattable)value).ToString("O", CultureInfo.InvariantCulture),
        TimeZoneInfo zone => zone.Id,
        JsonElement json => $"json {json.GetRawText()}",
        Enum or decimal or BigInteger or Uri or IPAddress or IPEndPoint or IPNetwork or CultureInfo => FormattableString.Invariant($"{value}"),
        _ when value.GetType().IsPrimitive => FormattableString.Invariant($"{value}"),
        Memory<int> memory => Of(memory.ToArray()),
        PriorityQueue<string, int> heap => Of(heap.UnorderedItems.ToList()),
        IEnumerable items => Collection(items, declared),
        _ => $"{value.GetType().Name} {Fields(value, platformToo: true)}",
    };

    private static string Collection(IEnumerable items, Type declared)
    {
        var type = items.GetType();
        var item = declared.GetInterfaces().Append(declared).FirstOrDefault(each => each.Name == "IEnumerable`1")?.GenericTypeArguments[0];
        var printed = items.Cast<object?>().Select(each => Of(each, item ?? typeof(object)));
        var isKeyed = type.Name.Contains("Set", StringComparison.Ordinal) || type.Name.Contains("Dictionary", StringComparison.Ordinal);
        var comparer = (type.GetProperty("Comparer") ?? type.GetProperty("KeyComparer"))?.GetValue(items)?.GetType().Name;
        var shape = items is Array { Rank: > 1 } array ? $"{array.GetLength(0)}x{array.GetLength(1)}" : null;
        var contents = $"{comparer} {shape} [{string.Join(", ", isKeyed ? printed.Order(StringComparer.Ordinal) : printed)}]";
        return declared.IsAbstract ? contents : $"{type.Name} {contents} {Fields(items, platformToo: false)}";
    }

    private static string Fields(object value, bool platformToo)
    {
        List<string> fields = [];
        for (var type = value.GetType(); type is not null; type = type.BaseType)
        {
            if (platformToo || type.Namespace?.StartsWith("System", StringComparison.Ordinal) != true)
            {
                fields.AddRange(type.GetFields(Declared).Select(field => $"{field.Name} = {Of(field.GetValue(value), field.FieldType)}"));
            }
        }

        return $"{{{string.Join(", ", fields)}}}";
    }
}
