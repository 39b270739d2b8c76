namespace Delphi.FunctionsHost.Publishing;

public static class Repository
{
    private const string Solution = "Delphi.Functions.sln";

    /// <summary>The nearest folder above the running program that holds the solution.</summary>
    public static string Root => field ??= FindRoot();

    /// <summary>The path of Delphi.Local.dll, as built in the running program's configuration.</summary>
    public static string LocalApp
    {
        get
        {
            var output = new DirectoryInfo(AppContext.BaseDirectory);
            return Path.Join(Root, "src", "Delphi.Local", "bin", output.Parent!.Name, output.Name, "Delphi.Local.dll");
        }
    }

    private static string FindRoot()
    {
        for (var folder = new DirectoryInfo(AppContext.BaseDirectory); folder is not null; folder = folder.Parent)
        {
            if (File.Exists(Path.Combine(folder.FullName, Solution)))
            {
                return Path.TrimEndingDirectorySeparator(folder.FullName);
            }
        }

        throw new DirectoryNotFoundException($"No folder above {AppContext.BaseDirectory} holds {Solution}.");
    }
}
