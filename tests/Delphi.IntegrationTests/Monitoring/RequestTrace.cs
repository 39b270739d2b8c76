using System.Collections.Concurrent;
using System.Diagnostics;

namespace Delphi.IntegrationTests.Monitoring;

/// <summary>Begins a caller's span, and collects Delphi's spans of that trace. A listener hears the whole process, so it takes no other.</summary>
internal sealed class RequestTrace : IDisposable
{
    private readonly ConcurrentQueue<Activity> _spans = new();
    private readonly ActivityListener _listener;

    public RequestTrace()
    {
        _listener = new()
        {
            ShouldListenTo = source => source.Name == "Delphi",
            Sample = (ref options) => options.Parent.TraceId == Request.TraceId ? ActivitySamplingResult.AllDataAndRecorded : default,
            ActivityStarted = _spans.Enqueue,
        };
        ActivitySource.AddActivityListener(_listener);
    }

    public Activity Request { get; } = new Activity("request") { ActivityTraceFlags = ActivityTraceFlags.Recorded }.Start();

    /// <summary>Those that have begun, in that order.</summary>
    public Activity[] Spans => [.. _spans.Where(span => span.TraceId == Request.TraceId).OrderBy(span => span.StartTimeUtc)];

    public void Dispose()
    {
        _listener.Dispose();
        Request.Dispose();
    }
}
