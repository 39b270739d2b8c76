using System.Net;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace Delphi.FunctionsHost.Http;

/// <summary>Translates between the caller's messages and the worker's.</summary>
internal static partial class Forwarding
{
    private static readonly HashSet<string> NotForwarded = new(StringComparer.OrdinalIgnoreCase)
    {
        "Connection", "Expect", "Host", "Keep-Alive", "TE", "Transfer-Encoding", "Upgrade",
        "X-Forwarded-For", "X-Forwarded-Host", "X-Forwarded-Proto", "x-ms-invocation-id",
    };

    public static HttpRequestMessage CreateRequest(HttpContext context, Uri worker, string invocationId)
    {
        var source = context.Request;

        // Encoding the decoded path again makes %2F and %252F the same, as the real host does.
        var path = new PathString(LiteralPercent().Replace(source.Path.Value!, "%25")).ToUriComponent();
        var target = new Uri(
            worker.GetLeftPart(UriPartial.Authority) + path + source.QueryString,
            new UriCreationOptions { DangerousDisablePathAndQueryCanonicalization = true });
        var request = new HttpRequestMessage(HttpMethod.Parse(source.Method), target);
        if (source.ContentLength is not null || context.Features.GetRequiredFeature<IHttpRequestBodyDetectionFeature>().CanHaveBody)
        {
            request.Content = new UnbufferedContent(source.Body);
        }

        foreach (var (name, values) in source.Headers.Where(header => !NotForwarded.Contains(header.Key)))
        {
            if (!request.Headers.TryAddWithoutValidation(name, values.AsEnumerable()))
            {
                request.Content?.Headers.TryAddWithoutValidation(name, values.AsEnumerable());
            }
        }

        request.Headers.Add("x-ms-invocation-id", invocationId);
        request.Headers.Add("X-Forwarded-For", context.Connection.RemoteIpAddress?.ToString());
        request.Headers.Add("X-Forwarded-Host", source.Host.Value);
        request.Headers.Add("X-Forwarded-Proto", source.Scheme);
        return request;
    }

    public static void CopyHead(HttpResponseMessage source, HttpResponse target)
    {
        target.StatusCode = (int)source.StatusCode;
        foreach (var (name, values) in source.Headers.NonValidated.Concat(source.Content.Headers.NonValidated))
        {
            if (!NotForwarded.Contains(name))
            {
                target.Headers[name] = values.ToArray();
            }
        }
    }

    [GeneratedRegex("%(?!2[Ff])")]
    private static partial Regex LiteralPercent();

    private sealed class UnbufferedContent(Stream source) : HttpContent
    {
        protected override Task SerializeToStreamAsync(Stream stream, TransportContext? context) =>
            SerializeToStreamAsync(stream, context, CancellationToken.None);

        protected override async Task SerializeToStreamAsync(Stream stream, TransportContext? context, CancellationToken cancellationToken)
        {
            var buffer = new byte[16 * 1024];
            int count;
            do
            {
                // Flushing first sends the headers, which the worker waits only five seconds for.
                await stream.FlushAsync(cancellationToken);
                count = await source.ReadAsync(buffer, cancellationToken);
                await stream.WriteAsync(buffer.AsMemory(0, count), cancellationToken);
            }
            while (count > 0);
        }

        protected override bool TryComputeLength(out long length)
        {
            length = 0;
            return false;
        }
    }
}
