# For the scripts that drive a program under Xvfb.
checks=0

# Repeats a command until it succeeds, so that nothing depends on how fast the machine is.
expect() {
    local what=$1
    shift
    for _ in $(seq 150); do
        if "$@" >last.log 2>&1; then
            echo "ok: $what"
            checks=$((checks + 1))
            return
        fi
        sleep 0.1
    done
    echo "FAILED: $what"
    tail -n 20 ./*.log
    exit 1
}
