namespace Delphi.Authoring.Methods;

internal static class BlankContext
{
    /// <summary>An execution context with no ambient values, which .NET gives only to a new thread.</summary>
    public static ExecutionContext Capture()
    {
        ExecutionContext? blank = null;
        var thread = new Thread(() => blank = ExecutionContext.Capture());
        thread.UnsafeStart();
        thread.Join();
        return blank!;
    }
}
