using System.Runtime.ExceptionServices;
using System.Text.Json;

namespace Delphi.Model.Payloads;

/// <summary>
/// Calls the serializer from within a converter. It throws errors again from inside its handlers, where the stack is not unwound, so an
/// error that passed through many such calls, as a cycle's does, would overflow the stack.
/// </summary>
internal static class NestedJson
{
    public static object? Read(ref Utf8JsonReader reader, Type type, JsonSerializerOptions options)
    {
        ExceptionDispatchInfo failure;
        try
        {
            return JsonSerializer.Deserialize(ref reader, type, options);
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(error is JsonException or NotSupportedException ? new NestedException(Split(error)) : error);
        }

        failure.Throw();
        return null;
    }

    public static void Write(Utf8JsonWriter writer, object? value, Type type, JsonSerializerOptions options)
    {
        ExceptionDispatchInfo? failure = null;
        try
        {
            JsonSerializer.Serialize(writer, value, type, options);
        }
        catch (Exception error)
        {
            failure = ExceptionDispatchInfo.Capture(WithoutPath(error));
        }

        failure?.Throw();
    }

    /// <summary>An error's message without its place, and the whole path to that.</summary>
    public static (string Message, string Path) Split(Exception error)
    {
        var parts = error.Message.Split(" Path: ", 2);
        var path = (error as JsonException)?.Path ?? (parts is [_, ['$', ..] place] ? place.Split(" | LineNumber: ")[0] : "$");
        return (parts[0], error is NestedException inner ? path + inner.PathWithin[1..] : path);
    }

    // Its path begins at the nested value. The outer call gives the one that leads there.
    private static Exception WithoutPath(Exception error) => error is JsonException ? new JsonException(Split(error).Message) : error;

    private sealed class NestedException((string Message, string Path) error) : JsonException(error.Message)
    {
        public string PathWithin => error.Path;
    }
}
