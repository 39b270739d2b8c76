using System.Diagnostics;
using System.Reflection;
using Xunit.v3;

namespace Delphi.TestSupport;

/// <summary>Counts finished tests on standard error, since MSBuild's terminal logger shows no result until a project's last.</summary>
[AttributeUsage(AttributeTargets.Assembly)]
public sealed class ReportProgressAttribute : BeforeAfterTestAttribute
{
    private static readonly TimeSpan Interval = TimeSpan.FromSeconds(10);
    private static readonly Stopwatch Clock = new();
    private static readonly Lock Gate = new();
    private static TimeSpan _reported;
    private static int _finished;

    public override void Before(MethodInfo methodUnderTest, IXunitTest test)
    {
        lock (Gate)
        {
            Clock.Start();
        }
    }

    public override void After(MethodInfo methodUnderTest, IXunitTest test)
    {
        lock (Gate)
        {
            _finished++;
            if (Clock.Elapsed - _reported >= Interval)
            {
                _reported = Clock.Elapsed;
                Console.Error.WriteLine($"{Assembly.GetEntryAssembly()!.GetName().Name}: {_finished} finished after {_reported:m\\:ss}");
            }
        }
    }
}
