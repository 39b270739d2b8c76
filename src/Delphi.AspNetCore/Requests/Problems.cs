using System.Text.Json.Serialization;
using Delphi.Model.Payloads;
using Microsoft.AspNetCore.WebUtilities;
using Microsoft.Extensions.Logging;

namespace Delphi.AspNetCore.Requests;

internal sealed record Problem(
    string Type,
    string Title,
    int Status,
    string Detail,
    [property: JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)] IReadOnlyDictionary<string, string[]>? Errors);

/// <summary>Answers an error with RFC 9457 problem details.</summary>
internal static partial class Problems
{
    public const string MediaType = "application/problem+json";

    public static Task WriteAsync(HttpContext context, Exception error, ILogger logger, ApiCall? call = null)
    {
        var (status, detail) = Describe(context, error, logger, call);
        return WriteAsync(context, status, detail, (error as DelphiValidationException)?.Errors);
    }

    /// <summary>Says what a caller may be told, and logs what is the server's fault.</summary>
    public static (int Status, string Detail) Describe(HttpContext context, Exception error, ILogger logger, ApiCall? call = null)
    {
        var status = error switch
        {
            DelphiValidationException or RequestRefusedException => StatusCodes.Status400BadRequest,
            DelphiLimitException { IsAboutSize: true } => StatusCodes.Status413PayloadTooLarge,
            DelphiLimitException => StatusCodes.Status400BadRequest,
            DelphiNotFoundException => StatusCodes.Status404NotFound,
            DelphiConflictException => StatusCodes.Status409Conflict,
            DelphiBusyException => StatusCodes.Status429TooManyRequests,
            DelphiUnavailableException or Npgsql.NpgsqlException => StatusCodes.Status503ServiceUnavailable,
            BadHttpRequestException refused => refused.StatusCode,
            _ => StatusCodes.Status500InternalServerError,
        };
        if (status is >= StatusCodes.Status500InternalServerError and not StatusCodes.Status504GatewayTimeout)
        {
            RequestFailed(logger, call?.Loggable(error) ?? error, context.Request.Method, context.Request.Path);
        }

        var detail = error switch
        {
            DelphiException or BadHttpRequestException => error.Message,
            Npgsql.PostgresException postgres => $"Postgres refused the request: {postgres.MessageText}.",
            _ => "The request failed. The server's log has the cause.",
        };
        return (status, detail);
    }

    /// <summary>Looks up a credential. Its sender is not yet known, and Postgres's errors name hosts, roles and databases.</summary>
    public static async Task<T> DiscreetlyAsync<T>(Task<T> lookup)
    {
        try
        {
            return await lookup;
        }
        catch (Exception error) when (error is DelphiUnavailableException or Npgsql.NpgsqlException)
        {
            throw new DelphiUnavailableException("The key cannot be checked just now. The server's log has the cause.", error);
        }
    }

    public static Task WriteNoRouteAsync(HttpContext context) =>
        WriteAsync(context, StatusCodes.Status404NotFound, $"There is no route {context.Request.Path}.");

    public static Task WriteAsync(HttpContext context, int status, string detail, IReadOnlyDictionary<string, string[]>? errors = null)
    {
        var response = context.Response;
        response.StatusCode = status;
        if (status == StatusCodes.Status401Unauthorized)
        {
            response.Headers.WWWAuthenticate = "Bearer";
        }
        else if (status is StatusCodes.Status503ServiceUnavailable or StatusCodes.Status429TooManyRequests)
        {
            response.Headers.TryAdd("Retry-After", "1");
        }

        var problem = new Problem(
            "about:blank", ReasonPhrases.GetReasonPhrase(status), status, StorableText.Clean(detail, 4000), errors is { Count: > 0 } ? errors : null);
        return response.WriteAsJsonAsync(problem, ApiJson.Options, MediaType);
    }

    [LoggerMessage(LogLevel.Error, "{Method} {Path} failed.")]
    private static partial void RequestFailed(ILogger logger, Exception error, string method, PathString path);
}
