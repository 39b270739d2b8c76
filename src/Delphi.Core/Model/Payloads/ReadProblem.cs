using System.Text.Json;

namespace Delphi.Model.Payloads;

/// <summary>Words a value's wrong type. For a record's member, the serializer's own message names the record instead of the member's type.</summary>
internal static class ReadProblem
{
    /// <summary>Null if the serializer's own message should stand.</summary>
    public static string? Describe(JsonException error, Type root, JsonSerializerOptions options)
    {
        if (error.Path is not { } path || !error.Message.StartsWith("The JSON value could not be converted", StringComparison.Ordinal))
        {
            return null;
        }

        var type = root;
        foreach (var segment in path.Split('.', '[').Skip(1))
        {
            var info = options.GetTypeInfo(type);
            type = info.ElementType
                ?? info.Properties.FirstOrDefault(property => property.Name.Equals(segment, StringComparison.OrdinalIgnoreCase))?.PropertyType;
            if (type is null)
            {
                return null;
            }

            type = Nullable.GetUnderlyingType(type) ?? type;
        }

        return type.IsEnum
            ? $"The value is not one of {string.Join(", ", Enum.GetNames(type))}."
            : $"The value cannot be read as {type.Name.Split('`')[0]}.";
    }
}
