using System.Reflection;
using Delphi.FunctionsHost.Publishing;

namespace Delphi.FaultRuns.Workers;

/// <summary>The folders of the bank's program: the one that a process begins with, and the one built against today's Delphi.</summary>
internal sealed record BankBuilds(string First, string Current)
{
    public static async Task<BankBuilds> ForAsync(Plan plan)
    {
        var folder = typeof(BankBuilds).Assembly.GetCustomAttributes<AssemblyMetadataAttribute>().Single(data => data.Key == "App").Value!;
        var current = Path.Combine(Repository.Root, folder);
        return new(plan.BeginsOnRelease1 ? await Release1.BuildAgainstAsync("tests/Delphi.FaultRuns.App") : current, current);
    }
}
